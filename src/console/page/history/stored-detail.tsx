import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { isWithin, superScopes } from '../../../event/scope.js';
import type { HistorySummary, StoredSound } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { FALSE_ALARM_LABEL, meansFalseAlarm, spelling } from '../../../sound/labels.js';
import type { Teacher } from '../../protocol.js';
import { Form, TextField } from '../controls.js';
import { percent, problemOf } from '../format.js';
import { Label } from '../hearing/label.js';
import { useAction } from '../hooks.js';
import { Icon } from '../icon.js';
import { Facts, Panel, Problem } from '../panels.js';
import type { Archive } from './archive.js';
import { whenOf } from './stored-list.js';

interface Props {
  archive: Archive;
  online: boolean;
  summary: HistorySummary;
  teachers: readonly Teacher[];
  sound: StoredSound;
  onChanged(sound: StoredSound): void;
}

const DIGEST_SHOWN = 12;

/** The recognizer that hears the sound's source, or else a classifier, which hears no audio itself. */
function teacherOf({ source }: StoredSound, teachers: readonly Teacher[]): Teacher | undefined {
  const allAudio = superScopes(source)[2] ?? source;
  return (
    teachers.find(({ inputs }) => inputs.some((input) => isWithin(source, input))) ??
    teachers.find(({ inputs }) => !inputs.some((input) => isWithin(input, allAudio)))
  );
}

function factsOf(sound: StoredSound): [string, string][] {
  const has = (field: keyof StoredSound): boolean => Object.hasOwn(sound, field);
  const facts = {
    Time: whenOf(sound),
    'Heard as': `${has('heardAs') ? sound.heardAs : sound.label}${has('confidence') ? `, ${percent(sound.confidence)}` : ''}`,
    Length: has('duration') ? `${sound.duration.toFixed(2)} s` : '',
    Level: has('level') ? `${Math.round(sound.level)} dBFS` : '',
    Strokes: sound.count > 1 ? String(sound.count) : '',
    Azimuth: has('azimuth') ? `${Math.round(sound.azimuth)}°` : '',
    Source: `${sound.source} of ${sound.robot}`,
    Model: has('model') ? sound.model.slice(0, DIGEST_SHOWN) : '',
  };
  return Object.entries(facts).filter(([, value]) => value);
}

export function StoredDetail({ archive, online, summary, teachers, sound, onChanged }: Props): JSX.Element {
  const [name, setName] = useState(sound.label);
  const [outcome, setOutcome] = useState('');
  const [playing, saving] = [useAction(), useAction()];
  const play = (): void => playing.run(() => archive.play(sound));
  useEffect(() => void (sound.clip && play()), []);
  const isDistant = summary.distantRobots.includes(sound.robot);
  const teacher = isDistant ? undefined : teacherOf(sound, teachers);
  const canTeach = sound.clip && teacher !== undefined;
  const label = meansFalseAlarm(name) ? FALSE_ALARM_LABEL : spelling(name.trim(), summary.labels);

  const save = (label: string, teach: boolean): void =>
    saving.run(async () => {
      setOutcome('');
      await archive.correct(sound, label).catch((error) => {
        // Somebody else may have changed it.
        archive.refresh(sound).then(onChanged, () => {});
        throw error;
      });
      setName(label);
      onChanged({ ...sound, label, heardAs: sound.heardAs || sound.label });
      if (teach && teacher) {
        await archive.teach(sound, label, teacher.scope).catch((error) => {
          throw new Error(`Saved as “${label}”, but not taught. ${problemOf(error)}`);
        });
      }
      setOutcome(`Saved as “${escapeControls(label)}”${teach ? `, and taught to ${teacher?.scope}` : ''}.`);
    });

  const tools = (
    <button type="button" disabled={!sound.clip || !online} onClick={play}>
      <Icon name="play" /> Play
    </button>
  );
  return (
    <Panel name="Selected sound" title={<Label name={sound.label} />} class="stored-detail" tools={tools}>
      <Facts entries={factsOf(sound)} />
      <div class="correction">
        <Form onSubmit={() => save(label, false)}>
          <TextField name="Right name" suggestions={summary.labels} required value={name} onInput={setName} />
          <button type="submit" disabled={!online || saving.busy}>
            Save
          </button>
          <button
            type="button"
            class="primary"
            disabled={!online || saving.busy || !canTeach || !label}
            aria-busy={saving.busy}
            onClick={() => save(label, true)}
          >
            Save and teach
          </button>
          <button
            type="button"
            disabled={!online || saving.busy}
            onClick={() => save(FALSE_ALARM_LABEL, canTeach)}
          >
            False alarm
          </button>
        </Form>
        <p class={outcome ? 'success' : 'note'} role="status">
          {outcome ||
            (saving.busy && 'Saving…') ||
            (!sound.clip && 'Its audio is not kept, so it can be corrected, but not played or taught.') ||
            (isDistant &&
              `${escapeControls(sound.robot)} cannot be reached on this bus, so the sound can be corrected here, but taught only in that robot’s console.`) ||
            (!teacher && 'Teaching needs a running recognizer that hears this source.')}
        </p>
      </div>
      <Problem text={saving.problem || playing.problem} />
    </Panel>
  );
}
