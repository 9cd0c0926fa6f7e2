import type { JSX } from 'preact';
import { Icon } from '../parts/icon.js';
import { GOAL, type Hearing } from './hearing.js';

/** Leads through teaching with the browser's microphone. */
export function Guide({ hearing: { lessons, log } }: { hearing: Hearing }): JSX.Element {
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
