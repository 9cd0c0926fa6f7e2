import type { JSX } from 'preact';
import { Icon } from '../parts/icon.js';
import type { Hearing } from './hearing.js';

const GOAL = 3;

/** Leads through teaching with the browser's microphone. */
export function Guide({ hearing: { lessons, log } }: { hearing: Hearing }): JSX.Element {
  const taught = Math.min(GOAL, lessons.size);
  const recognised = Math.min(GOAL, [...lessons.values()].filter(Boolean).length);
  const steps = [
    {
      title: 'Make a sound',
      hint: 'Clap, whistle or knock, with a second of quiet around it.',
      done: log.sounds.length > 0,
    },
    {
      title: `Name it (${taught} of ${GOAL})`,
      hint: 'Click it under Sounds and type a name. Then do two other kinds.',
      done: taught === GOAL,
    },
    {
      title: `Make them again (${recognised} of ${GOAL} recognised)`,
      hint:
        recognised === GOAL
          ? 'All three are known now.'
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
