// From a list of lessons to what must be done to a model, one step after the other.
import { labelKey, spelling } from '../../labels.js';
import type { ModelData } from '../data.js';
import { partsOf } from '../parts/choose.js';
import type { Parts } from '../parts/parts.js';
import { exampleOf, haveSameSound, type Lesson } from './lesson.js';

/** A lesson, with its names as the model has them at that point. */
export interface Step {
  lesson: Lesson;
  label: string;
  from?: string;
}

const same = (a: string, b = ''): boolean => labelKey(a) === labelKey(b);

/** Without those whose sound was taught again later. */
export const standing = (lessons: readonly Lesson[]): Lesson[] =>
  lessons.filter((lesson, index) => !lessons.some((later, at) => at > index && haveSameSound(lesson, later)));

/** Classes cannot be joined once they are learnt. So a new class that will be joined with another is learnt as that. */
function joinedName(label: string, later: readonly Lesson[]): string {
  const changes = later.filter(({ kind }) => kind === 'forget' || kind === 'rename');
  const firstOf = (name: string): Lesson | undefined =>
    changes.find((change) => same(name, change.label) || same(name, change.from));
  const change = firstOf(label);
  if (change?.from === undefined) return label;
  const other = same(label, change.from) ? change.label : change.from;
  return firstOf(other) === change ? other : label;
}

/** What cannot apply, such as forgetting a class that is not there, is no step. */
export function stepsOf(base: ModelData, lessons: readonly Lesson[]): { steps: Step[]; labels: string[] } {
  let labels = base.classes.map(({ label }) => label);
  const has = (name: string): boolean => labels.some((label) => same(label, name));
  const steps = standing(lessons).flatMap((lesson, index, all): Step[] => {
    const label = spelling(lesson.label, labels);
    if (lesson.kind === 'ignore') return [{ lesson, label }];
    if (lesson.kind === 'learn') {
      if (has(label)) return [{ lesson, label }];
      const joined = joinedName(label, all.slice(index + 1));
      if (has(joined)) return [{ lesson, label: spelling(joined, labels) }];
      labels.push(label);
      return [{ lesson, label }];
    }
    if (lesson.from === undefined) {
      if (!has(label)) return [];
      labels = labels.filter((known) => known !== label);
      return [{ lesson, label }];
    }
    const from = spelling(lesson.from, labels);
    if (!has(from) || (has(label) && label !== from)) return [];
    labels = labels.with(labels.indexOf(from), lesson.label);
    return [{ lesson, label: lesson.label, from }];
  });
  return { steps, labels };
}

/** `parts` are those of `data`, if they are at hand. */
export async function afterStep(
  data: ModelData,
  { lesson, label, from }: Step,
  signal?: AbortSignal,
  parts: Parts = partsOf(data),
): Promise<ModelData> {
  signal?.throwIfAborted();
  const example = exampleOf(lesson);
  if (example)
    return lesson.kind === 'ignore' ? parts.ignore(example, signal) : parts.learn(label, example, signal);
  if (from === undefined) return parts.forget(label, signal);
  return {
    ...data,
    classes: data.classes.map((known) => (known.label === from ? { ...known, label } : known)),
  };
}
