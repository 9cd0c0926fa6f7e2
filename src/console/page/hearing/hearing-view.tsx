import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { useAction } from '../hooks.js';
import { Icon } from '../icon.js';
import { Panel, Problem } from '../panels.js';
import { useStore } from '../store.js';
import type { ViewProps } from '../view.js';
import { Display } from './display.js';
import { GOAL, type Hearing } from './hearing.js';
import { KnownSounds } from './known-sounds.js';
import { SoundDetail } from './sound-detail.js';
import { SoundList } from './sound-list.js';
import { SourcePicker } from './source-picker.js';
import { useTeaching } from './teacher.js';

/** Leads through teaching with the browser's microphone. */
function Guide({ hearing: { lessons, log } }: { hearing: Hearing }): JSX.Element {
  const taught = Math.min(GOAL, lessons.size);
  const recognised = Math.min(GOAL, [...lessons.values()].filter(Boolean).length);
  const steps = [
    {
      title: 'Make three different sounds',
      hint: 'Clap, whistle and knock, with a second of quiet after each.',
      done: log.sounds.length >= GOAL,
    },
    {
      title: `Name them (${taught} of ${GOAL})`,
      hint: 'Click each under Sounds to hear it, and type what it is.',
      done: taught === GOAL,
    },
    {
      title: `Repeat them (${recognised} of ${GOAL})`,
      hint:
        recognised === GOAL
          ? 'All three were recognised. More examples make it surer.'
          : 'If one gets a wrong name, teach it the right one.',
      done: recognised === GOAL,
    },
  ];
  const current = steps.find(({ done }) => !done);
  return (
    <ol class="guide" aria-label="Teach three sounds" aria-live="polite">
      {steps.map((step, index) => (
        <li
          key={index}
          class={step.done ? 'done' : undefined}
          aria-current={step === current ? 'step' : undefined}
        >
          <b>{step.done ? <Icon name="check" /> : index + 1}</b>
          <strong>{step.title}</strong>
          <span>{step.hint}</span>
        </li>
      ))}
    </ol>
  );
}

export function HearingView({ hearing, ...props }: ViewProps & { hearing: Hearing }): JSX.Element {
  const { link, overview, online } = props;
  useStore(hearing);
  const teaching = useTeaching(props, hearing);
  useEffect(() => hearing.noteRecognizers(overview.teachers, online), [overview, online]);
  const starting = useAction();
  const isOn = hearing.microphone !== undefined;
  const tools = (
    <>
      <SourcePicker hearing={hearing} overview={overview} />
      {!isOn && <span class="note invitation">Teach it three sounds of your own:</span>}
      <button
        type="button"
        class={isOn ? 'recording' : 'primary'}
        disabled={!online && !isOn}
        aria-busy={starting.busy}
        onClick={() => (isOn ? hearing.stopMicrophone() : starting.run(() => hearing.startMicrophone()))}
      >
        <Icon name="microphone" /> {isOn ? 'Stop the microphone' : 'Use my microphone'}
      </button>
    </>
  );
  return (
    <div class="view hearing">
      <Panel name="Audio" class="audio" tools={tools}>
        <Problem text={starting.problem || hearing.problem} />
        <Display link={link} hearing={hearing} />
        {hearing.source === hearing.microphoneScope && <Guide hearing={hearing} />}
      </Panel>
      <SoundList hearing={hearing} recognizing={teaching.scope !== undefined || !overview.surveyed} />
      <SoundDetail link={link} online={online} hearing={hearing} teaching={teaching} />
      <KnownSounds teaching={teaching} hearing={hearing} surveyed={overview.surveyed} online={online} />
    </div>
  );
}
