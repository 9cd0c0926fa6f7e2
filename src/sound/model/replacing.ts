// What becomes of a model's lessons when another model takes its place.
import { readFile } from 'node:fs/promises';
import { InputError, messageOf } from '../../errors.js';
import { versionOf, writeFileAtomically, writeFileIfStill } from '../../files/atomic.js';
import { isModelFile, loadModel } from './file.js';
import { BOUNDS, type LessonOptions, lessonsMissing } from './lessons/record.js';
import { Model } from './model.js';

/** Where the model that was replaced last is kept. */
export const previousOf = (path: string): string => `${path}.previous`;

/** `model` with the lessons of `old`, or with a note that they were dropped on purpose. */
export async function replacement(
  model: Model,
  old: Model,
  dropLessons: boolean,
  options?: LessonOptions,
): Promise<Model> {
  if (!dropLessons) return model.merge(old, options);
  const dropped = lessonsMissing(model.record, old.record).map(({ id }) => id);
  const undone = [...model.record.undone, ...dropped].slice(-BOUNDS.ids);
  return dropped.length > 0 ? new Model(model.data, { ...model.record, undone }) : model;
}

/** A model of built-in sounds, with the lessons that the file has, if there is one. Nothing else in it may be lost. */
export async function withLessonsOf(path: string, builtIn: Model): Promise<Model> {
  if (versionOf(path) === '') return builtIn;
  const found = await loadModel(path);
  const { origin, base, settled, undone } = found.record;
  if (origin === builtIn.record.origin) return found;
  if (settled.length === 0 && base.classes.every(({ examples }) => examples === 0))
    return new Model(builtIn.data, { ...builtIn.record, undone }).merge(found);
  throw new InputError(
    `${path} holds what it has learnt together with its built-in sounds, so they cannot be changed. Give --model ${path} without --sounds, or train it again with --preset robot --sounds LIST.`,
  );
}

export interface Replaced {
  model: Model;
  /** If the old file may hold something that the new one lacks: what, in a sentence. It is then kept as the previous. */
  leftBehind?: string;
}

async function replacing(
  model: Model,
  path: string,
  dropLessons: boolean,
  options: LessonOptions,
): Promise<Replaced> {
  try {
    const old = await loadModel(path);
    const next = await replacement(model, old, dropLessons, options);
    const kept = new Set(next.lessons.map(({ id }) => id));
    const count = old.lessons.filter(({ id }) => !kept.has(id)).length;
    if (count > 0)
      return {
        model: next,
        leftBehind: `${count} lesson(s) ${dropLessons ? 'were dropped' : 'have no audio, and could not be kept'}.`,
      };
    if (!old.record.unlisted) return { model: next };
    return {
      model: next,
      leftBehind: 'The old model is from an earlier release, whose lessons cannot be kept.',
    };
  } catch (error) {
    options.signal?.throwIfAborted();
    return { model, leftBehind: `The lessons of the old model could not be kept: ${messageOf(error)}` };
  }
}

/** Saves a newly trained model. If `path` holds one, its lessons are learnt again, even those taught meanwhile. */
export async function saveOver(
  path: string,
  model: Model,
  dropLessons: boolean,
  options: LessonOptions = {},
): Promise<Replaced> {
  for (;;) {
    const version = versionOf(path);
    const result = (await isModelFile(path)) ? await replacing(model, path, dropLessons, options) : { model };
    if (result.leftBehind) await writeFileAtomically(previousOf(path), await readFile(path));
    if ((await writeFileIfStill(version, path, result.model.toBytes())) !== undefined) return result;
  }
}
