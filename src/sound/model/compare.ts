// How two models differ: in what they know, and in the names that they give.
import type { Sound } from '../../audio/sound.js';
import { labelKey, meansFalseAlarm } from '../labels.js';
import { UNKNOWN } from '../name/classification.js';
import { type RecognizedEvent, recognize } from '../recognize.js';
import { type Annotation, TOLERANCE } from '../train/evaluate/event-score.js';
import type { Model } from './model.js';

/** The names that two models give to one sound. One that was not found at all is `unknown`. */
export interface Answers {
  /** Which sound it is, for a person. */
  sound: string;
  old: string;
  new: string;
  /** Absent if nobody has said what it is. */
  truth?: string;
}

type Pair = readonly [Model, Model];

export function changedClasses([old, next]: Pair): { label: string; old?: number; new?: number }[] {
  const examplesOf = ({ labels, examples }: Model, label: string): number | undefined =>
    examples[labels.indexOf(label)];
  return [...new Set([...old.labels, ...next.labels])]
    .map((label) => ({ label, old: examplesOf(old, label), new: examplesOf(next, label) }))
    .filter((counts) => counts.old !== counts.new);
}

const isRight = (name: string, truth: string): boolean =>
  labelKey(name) === labelKey(meansFalseAlarm(truth) ? UNKNOWN : truth);

/** A right name is better than none, and none is better than a wrong one. */
export function verdictOf({ old, new: name, truth }: Answers): 'same' | 'better' | 'worse' | 'different' {
  if (old === name) return 'same';
  if (truth === undefined) return 'different';
  const [before, after] = [old, name].map((given) =>
    isRight(given, truth) ? 1 : given === UNKNOWN ? 0 : -1,
  );
  return after === before ? 'different' : after > before ? 'better' : 'worse';
}

export const answersOnClip = ([old, next]: Pair, sound: Sound): Pick<Answers, 'old' | 'new'> => ({
  old: old.classify(sound).label,
  new: next.classify(sound).label,
});

/** Sounds are matched by their onsets. With annotations, a sound that has none should have no name. */
export async function answersOnRecording(
  models: Pair,
  file: string,
  name: string,
  annotations?: readonly Annotation[],
): Promise<Answers[]> {
  const truth = annotations && UNKNOWN;
  const rows: (Omit<Answers, 'sound'> & { onset: number })[] = (annotations ?? []).map(
    ({ onset, label }) => ({
      onset,
      old: UNKNOWN,
      new: UNKNOWN,
      truth: label || UNKNOWN,
    }),
  );
  function place({ onset, label }: RecognizedEvent, side: 'old' | 'new'): void {
    const free = rows.filter((row) => row[side] === UNKNOWN && Math.abs(row.onset - onset) <= TOLERANCE);
    const row = free.find((row) => isRight(label, row.truth ?? row.old)) ?? free.at(0);
    if (row) row[side] = label;
    else rows.push({ onset, old: UNKNOWN, new: UNKNOWN, truth, [side]: label });
  }
  for (const [index, side] of (['old', 'new'] as const).entries())
    for await (const event of recognize(models[index], file)) if (event.label !== UNKNOWN) place(event, side);
  return rows
    .sort((a, b) => a.onset - b.onset)
    .map(({ onset, ...answers }) => ({ sound: `${name} at ${onset.toFixed(2)} s`, ...answers }));
}
