import type { JSX } from 'preact';
import type { SoundChunk } from '../../../browser.js';
import { Lesson } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { meansFalseAlarm, spelling } from '../../../sound/labels.js';
import { clockTime } from '../format.js';
import { Icon } from '../icon.js';
import type { Link } from '../link.js';
import { Empty, Panel } from '../panels.js';
import { AuditoryImage } from './auditory-image.js';
import type { Hearing } from './hearing.js';
import { Confidence, Label } from './label.js';
import { NamingForm, titleOfLesson } from './naming-form.js';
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

function Naming(props: Props & NonNullable<Hearing['selected']>): JSX.Element {
  const { sound, audio, hearing, teaching, online } = props;
  // With the audio, a recognizer that was restarted since can learn it too.
  const teach = (label: string): void =>
    teaching.change({
      title: titleOfLesson(label),
      subject: sound.key,
      ...(label === FALSE_ALARM
        ? { method: 'ignore', argument: audio ?? sound.id }
        : { method: 'learn', argument: Lesson.create({ label, sound: sound.id, audio }) }),
      onDone({ labels }) {
        const names = labels.map(({ name }) => name);
        hearing.noteLesson(sound, meansFalseAlarm(label) ? FALSE_ALARM : spelling(label, names));
      },
    });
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
      <NamingForm
        {...{ teaching, teach, disabled }}
        name="Name of this sound"
        prompt={teaching.scope ? PROMPTS[sound.state] : 'Teaching needs a recognizer'}
        busy={teaching.isPending(sound.key)}
      >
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
      </NamingForm>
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
      <Naming {...props} key={sound.key} sound={sound} audio={audio} />
    </Panel>
  );
}
