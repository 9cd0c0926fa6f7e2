// A model's lessons, and the state that they were taught to. Every change is a new list, which is then learnt.
import { sum } from '../../dsp/statistics.js';
import { digestOf, type ModelData } from '../data.js';
import type { Parts } from '../parts/parts.js';
import { bytesOf, type Lesson } from './lesson.js';
import { afterStep, type Step, standing, stepsOf } from './steps.js';

export interface LessonRecord {
  /** The digest of the model as it was trained. */
  origin: string;
  /** That model with the settled lessons. */
  base: ModelData;
  /** Oldest first, and without their examples. */
  settled: Lesson[];
  lessons: Lesson[];
  /** The state before the last step, which makes the usual undo quick and exact. */
  before?: ModelData;
  /** The ids of lessons that were taken back, so that no merge brings them in again. */
  undone: string[];
  /** The base comes from a file of the first format, and may hold lessons that were never listed. */
  unlisted?: boolean;
}

/** How a change that takes a while is followed and stopped. */
export interface LessonOptions {
  /** Ends the work, and rejects with its reason. */
  signal?: AbortSignal;
  /** Called before each lesson that has to be learnt, or learnt again. */
  onProgress?: (done: number, total: number) => void;
}

export interface Taught {
  data: ModelData;
  record: LessonRecord;
}

/** Beyond the first two, the oldest lessons are settled. Beyond the third, the oldest are no longer listed. */
export const BOUNDS = { lessons: 1000, bytes: 64 * 2 ** 20, ids: 10_000 };

/** That of a model which has had no lesson. */
export const recordOf = (base: ModelData): LessonRecord => ({
  origin: digestOf(base),
  base,
  settled: [],
  lessons: [],
  undone: [],
});

const isSameStep = (a: Step, b: Step | undefined): boolean =>
  a.lesson.id === b?.lesson.id && a.label === b.label;

/** The record in which its first `count` lessons are part of `base`. */
export function settled(record: LessonRecord, count: number, base: ModelData): LessonRecord {
  const lessons = record.lessons.slice(count);
  const gone = standing(record.lessons).filter((lesson) => !lessons.includes(lesson));
  return {
    ...record,
    base,
    lessons,
    settled: [...record.settled, ...gone.map(({ example, ...told }) => told)].slice(-BOUNDS.ids),
    before: stepsOf(base, lessons).steps.length > 0 ? record.before : undefined,
  };
}

async function bounded(record: LessonRecord, signal?: AbortSignal): Promise<LessonRecord> {
  const { lessons } = record;
  let count = Math.max(0, lessons.length - BOUNDS.lessons);
  while (count < lessons.length - 1 && sum(lessons.slice(count).map(bytesOf)) > BOUNDS.bytes) count++;
  if (count === 0) return record;
  let { base } = record;
  for (const step of stepsOf(base, lessons).steps)
    if (lessons.indexOf(step.lesson) < count) base = await afterStep(base, step, signal);
  return settled(record, count, base);
}

/** Learns only what differs: from the present state if it can, else from the one before, else from the base. */
export async function withLessons(
  { data: present, record, parts }: Taught & { parts: Parts },
  lessons: Lesson[],
  { signal, onProgress }: LessonOptions,
): Promise<Taught> {
  const [learnt, wanted] = [record.lessons, lessons].map((list) => stepsOf(record.base, list).steps);
  const shares = (count: number): boolean =>
    learnt.slice(0, count).every((step, at) => isSameStep(step, wanted[at]));
  let [data, before, start]: [ModelData, ModelData | undefined, number] = [record.base, undefined, 0];
  if (shares(learnt.length)) [data, before, start] = [present, record.before, learnt.length];
  else if (record.before && shares(learnt.length - 1)) [data, start] = [record.before, learnt.length - 1];
  for (const [done, step] of wanted.slice(start).entries()) {
    onProgress?.(done, wanted.length - start);
    [before, data] = [data, await afterStep(data, step, signal, data === present ? parts : undefined)];
  }
  return { data, record: await bounded({ ...record, lessons, before }, signal) };
}

/** The lessons of `other` that `record` has never had. */
export function lessonsMissing(record: LessonRecord, other: LessonRecord): Lesson[] {
  const had = new Set([...record.undone, ...[...record.settled, ...record.lessons].map(({ id }) => id)]);
  return [...other.settled, ...standing(other.lessons)].filter(({ id }) => !had.has(id));
}
