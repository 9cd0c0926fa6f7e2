import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Bearing, wrapped } from '../../../sound/locate/geometry.js';
import { Select } from '../controls.js';
import { clockTime } from '../format.js';
import { Confidence, Label } from '../hearing/label.js';
import { Command, Empty, Panel } from '../panels.js';
import { useStore } from '../store.js';
import type { ViewProps } from '../view.js';
import { Compass } from './compass.js';
import type { Directions } from './directions.js';
import { Surroundings } from './surroundings.js';

function Where({ azimuth, elevation = 0, confidence }: Bearing): JSX.Element {
  const [around, up] = [wrapped(Math.round(azimuth)), Math.round(elevation)];
  return (
    <>
      <span class="angle" title="Azimuth: 0° is ahead, and 90° to the left">
        {around}°
      </span>
      <span class="angle note">{up !== 0 && `${Math.abs(up)}° ${up > 0 ? 'up' : 'down'}`}</span>
      <Confidence value={confidence} />
    </>
  );
}

function SourceList({ around: { sources } }: { around: Surroundings }): JSX.Element {
  return (
    <Panel name="Sources">
      {sources.length === 0 && (
        <Empty icon="sources" title="No source now">
          <p>A locator follows whatever sounds, apart from steady noise:</p>
          <Command line="rsb run locator --array PRESET" />
        </Empty>
      )}
      <ul class="list rows bearings">
        {sources.map((source) => (
          <li key={source.id} class={source.active ? undefined : 'note'}>
            <b>{source.id}</b>
            {source.name === undefined ? (
              <span class="unnamed">not named yet</span>
            ) : (
              <Label name={source.name} />
            )}
            {source.name !== undefined && !source.sure && (
              <span class="note" title="It sounded while this was heard, but the sound was not placed here.">
                perhaps
              </span>
            )}
            {!source.active && <span class="note">paused</span>}
            <Where {...source} />
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function PlacedSounds({ around: { sounds } }: { around: Surroundings }): JSX.Element {
  return (
    <Panel name="Located sounds" tools={sounds.length > 0 && <span class="note">newest first</span>}>
      {sounds.length === 0 && (
        <Empty icon="hearing" title="No located sound yet">
          <p>Sources get their names from a recognizer that knows the array:</p>
          <Command line="rsb run recognizer --model FILE --array PRESET" />
        </Empty>
      )}
      <ul class="list rows bearings">
        {sounds.map((sound) => (
          <li key={sound.id}>
            <time class="note">{clockTime(sound.time)}</time>
            <Label name={sound.name} />
            <Where {...sound} />
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function SourcesView({ overview, directions }: ViewProps & { directions: Directions }): JSX.Element {
  useStore(directions);
  const [chosen, choose] = useState(overview.scopes.audio);
  const known = [...directions.streams.keys()];
  const shown = known.includes(chosen) ? chosen : known[0];
  const around = directions.streams.get(shown) ?? new Surroundings();
  const picker = known.length > 0 && (
    <Select name="Audio scope" value={shown} options={known.toSorted()} onChange={choose} />
  );
  return (
    <div class="view surroundings">
      <Panel name="Around the robot" class="around" tools={picker}>
        <Compass around={around} />
      </Panel>
      <SourceList around={around} />
      <PlacedSounds around={around} />
    </div>
  );
}
