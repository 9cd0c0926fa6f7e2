import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SoundChunk } from '../../../browser.js';
import { escapeControls } from '../../../printable.js';
import { clockTime } from '../format.js';
import { useAction } from '../hooks.js';
import type { Link } from '../link.js';
import { Empty } from '../parts/empty.js';
import { Form } from '../parts/form.js';
import { Icon } from '../parts/icon.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import { AuditoryImage } from './auditory-image.js';
import type { Hearing } from './hearing.js';
import { Confidence, Label } from './label.js';
import { FALSE_ALARM, type HeardSound } from './sound-log.js';
import type { Teaching } from './teacher.js';

interface Props {
  link: Link;
  online: boolean;
  hearing: Hearing;
  teaching: Teaching;
}

const MAX_SUGGESTIONS = 3;
const PROMPTS = {
  ended: 'What is this sound?',
  sounding: 'It can be taught once it has ended',
  unfinished: 'A sound without an end cannot be taught',
};

function lengthOf({ state, duration }: HeardSound, audio: SoundChunk | undefined): string {
  if (state !== 'ended') return state === 'sounding' ? 'still sounding' : 'its end was not heard';
  const kept = audio ? audio.sampleCount / audio.rate : duration;
  return `${duration.toFixed(2)} s${kept < duration - 0.5 ? `, the first ${Math.round(kept)} s kept` : ''}`;
}

function Ranking({ sound }: { sound: HeardSound }): JSX.Element {
  return (
    <div class="ranking">
      <h3>Ranking</h3>
      {sound.ranking.length === 0 && <p class="note">There was no known sound to compare it with.</p>}
      <ol aria-label="Ranking">
        {sound.ranking.map(({ name, confidence }) => (
          <li key={name}>
            <Label name={name} />
            <Confidence value={confidence} />
          </li>
        ))}
      </ol>
    </div>
  );
}

function Naming({ sound, hearing, teaching, online }: Props & { sound: HeardSound }): JSX.Element {
  const [name, setName] = useState('');
  const { busy, problem, run } = useAction();
  const teach = (label: string): void => run(() => teaching.learn(sound, label));
  // The recognizer has a sound's audio only once it has ended.
  const disabled = !teaching.scope || !online || sound.state !== 'ended';
  // Typing makes sounds of its own, so names that were taught before take one click.
  const suggestions = sound.source === hearing.microphoneScope ? [...hearing.lessons.keys()] : [];
  if (sound.taught !== undefined) {
    return (
      <p class="naming success" role="status">
        <Icon name="check" />{' '}
        {sound.taught === FALSE_ALARM
          ? 'Learnt as a false alarm.'
          : `Learnt as “${escapeControls(sound.taught)}”.`}
      </p>
    );
  }
  return (
    <div class="naming">
      <Form onSubmit={() => teach(name.trim())}>
        <input
          aria-label="Name of this sound"
          placeholder={teaching.scope ? PROMPTS[sound.state] : 'Teaching needs a recognizer'}
          list="known-sounds"
          autocomplete="off"
          autocapitalize="none"
          required
          disabled={disabled}
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
        <datalist id="known-sounds">
          {teaching.known?.map((known) => (
            <option key={known.name} value={known.name} />
          ))}
        </datalist>
        <button type="submit" class="primary" disabled={disabled} aria-busy={busy}>
          {busy ? 'Learning…' : 'Teach'}
        </button>
        {suggestions.slice(-MAX_SUGGESTIONS).map((label) => (
          <button
            type="button"
            key={label}
            disabled={disabled}
            aria-label={`Teach as ${label}`}
            onClick={() => teach(label)}
          >
            <Label name={label} />
          </button>
        ))}
        {teaching.canIgnore && (
          <button
            type="button"
            title="Teach the model to leave sounds like this one unnamed"
            disabled={disabled}
            onClick={() => run(() => teaching.ignore(sound))}
          >
            False alarm
          </button>
        )}
      </Form>
      <Problem text={problem} />
    </div>
  );
}

export function SoundDetail(props: Props): JSX.Element {
  const { link, hearing } = props;
  if (!hearing.selected) {
    return (
      <Panel name="Selected sound" class="detail">
        <Empty icon="play" title="Choose a sound">
          <p>Click one in the list or on the spectrogram to hear it, see its auditory image and name it.</p>
        </Empty>
      </Panel>
    );
  }
  const { sound, audio } = hearing.selected;
  const tools = (
    <>
      <span class="note">
        {clockTime(sound.time)}, {lengthOf(sound, audio)}
      </span>
      <button type="button" disabled={!audio} onClick={() => hearing.select(sound)}>
        <Icon name="play" /> Play
      </button>
    </>
  );
  return (
    <Panel
      name="Selected sound"
      title={<Label name={sound.taught ?? sound.name} />}
      class="detail"
      tools={tools}
    >
      <div class="evidence" key={`evidence ${sound.id}`}>
        <AuditoryImage link={link} audio={audio} sounding={sound.state === 'sounding'} />
        <Ranking sound={sound} />
      </div>
      <Naming {...props} key={sound.key} sound={sound} />
    </Panel>
  );
}
