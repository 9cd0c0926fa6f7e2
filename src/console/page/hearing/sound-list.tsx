import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { escapeControls } from '../../../printable.js';
import { moveFocus } from '../controls.js';
import { clockTime } from '../format.js';
import { Empty, Panel } from '../panels.js';
import type { Hearing } from './hearing.js';
import { Confidence, Label } from './label.js';
import type { HeardSound } from './sound-log.js';

function Verdict({ sound }: { sound: HeardSound }): JSX.Element {
  if (sound.taught !== undefined) return <span class="confidence note">taught</span>;
  if (sound.state === 'sounding') return <span class="confidence sounding">sounding…</span>;
  if (sound.state === 'unfinished') return <span class="confidence note">end not heard</span>;
  if (sound.echo) return <span class="confidence note">during playback</span>;
  return <Confidence value={sound.name === 'unknown' ? undefined : sound.confidence} />;
}

export function SoundList({ hearing, recognizing }: { hearing: Hearing; recognizing: boolean }): JSX.Element {
  const { sounds } = hearing.log;
  const [focused, setFocused] = useState<HeardSound>();
  const stop = focused && sounds.includes(focused) ? focused : sounds[0];
  return (
    <Panel name="Sounds" class="sounds" tools={sounds.length > 0 && <span class="note">newest first</span>}>
      {sounds.length === 0 && (
        <Empty icon="hearing" title="No sound yet">
          <p>
            {recognizing
              ? 'Each sound appears here once it is named.'
              : 'Sounds appear once a recognizer runs.'}
          </p>
        </Empty>
      )}
      <ul class="list" onKeyDown={moveFocus}>
        {sounds.map((sound) => (
          <li key={sound.key}>
            <button
              type="button"
              data-item
              tabIndex={sound === stop ? 0 : -1}
              aria-pressed={sound === hearing.selected?.sound}
              onFocus={() => setFocused(sound)}
              onBlur={() => setFocused(undefined)}
              onClick={() => hearing.select(sound)}
            >
              <time>{clockTime(sound.time)}</time>
              <Label name={sound.taught ?? sound.name} />
              {sound.earlyName !== undefined && sound.taught === undefined && (
                <s class="note" title="Its name while it sounded">
                  {escapeControls(sound.earlyName)}
                </s>
              )}
              <Verdict sound={sound} />
            </button>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
