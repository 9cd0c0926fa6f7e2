import { stat } from 'node:fs/promises';
import type { Sound } from '../../audio/sound.js';
import { codeOf } from '../../errors.js';
import type { Features } from '../../sound/features/pipeline.js';
import { loadModel } from '../../sound/model/file.js';
import { Model } from '../../sound/model/model.js';
import type { Recipe } from '../../sound/recipe/types.js';

/** Differs once the file has been written or replaced. Undefined if there is no such file. */
function versionOf(path: string): Promise<string | undefined> {
  return stat(path).then(
    ({ ino, size, mtimeMs }) => `${ino} ${size} ${mtimeMs}`,
    (error: unknown) => (codeOf(error) === 'ENOENT' ? undefined : 'unreadable'),
  );
}

/**
 * A model file in use. Changes run one after the other, and each takes effect only once it is saved.
 * `model` can be used throughout, and a change that fails leaves it as it was.
 */
export class LiveModel {
  readonly path: string;
  readonly listeners: ((model: Model, previous: Model) => void)[] = [];
  #model: Model;
  #version: string | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(path: string, model: Model, version: string | undefined) {
    this.path = path;
    this.#model = model;
    this.#version = version;
  }

  /** With `recipeIfNew`, a missing file is created as a model that knows no sound. */
  static async open(path: string, recipeIfNew?: Recipe): Promise<LiveModel> {
    if (recipeIfNew && (await versionOf(path)) === undefined) await Model.empty(recipeIfNew).save(path);
    const version = await versionOf(path);
    return new LiveModel(path, await loadModel(path), version);
  }

  get model(): Model {
    return this.#model;
  }

  reload(): Promise<Model> {
    return this.#change(async () => {
      const version = await versionOf(this.path);
      return [await loadModel(this.path), version];
    });
  }

  learn(label: string, example: Sound | Features): Promise<Model> {
    return this.#teach((model) => model.learn(label, example));
  }

  ignore(example: Sound | Features): Promise<Model> {
    return this.#teach((model) => model.ignore(example));
  }

  forget(label: string): Promise<Model> {
    return this.#teach((model) => model.forget(label));
  }

  /** If someone has trained the file anew, the lesson is added to that instead of overwriting it. */
  #teach(lesson: (model: Model) => Promise<Model>): Promise<Model> {
    return this.#change(async () => {
      const version = await versionOf(this.path);
      const replaced = version !== undefined && version !== this.#version;
      const taught = await lesson(replaced ? await loadModel(this.path) : this.#model);
      await taught.save(this.path);
      return [taught, await versionOf(this.path)];
    });
  }

  #change(work: () => Promise<[Model, string | undefined]>): Promise<Model> {
    const changed = this.#queue.then(async () => {
      const previous = this.#model;
      [this.#model, this.#version] = await work();
      for (const listener of this.listeners) listener(this.#model, previous);
      return this.#model;
    });
    this.#queue = changed.catch(() => {});
    return changed;
  }
}
