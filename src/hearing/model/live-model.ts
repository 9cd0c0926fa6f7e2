import { unwatchFile, watchFile } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../errors.js';
import { type FileVersion, removeLeftovers, versionOf, writeFileIfStill } from '../../files/atomic.js';
import { JobQueue } from '../../schedule.js';
import { loadModel } from '../../sound/model/file.js';
import { type LessonOptions, lessonsMissing } from '../../sound/model/lessons/record.js';
import type { Model } from '../../sound/model/model.js';
import { previousOf, replacement, withLessonsOf } from '../../sound/model/replacing.js';

const WATCH_MS = 100;

/** Whether `next` is the same trained model, and has had every lesson of `model`. */
const follows = (next: Model, model: Model): boolean =>
  next.record.origin === model.record.origin && lessonsMissing(next.record, model.record).length === 0;

/**
 * A model file in use. Changes run one after the other, and each takes effect only once it is saved. One that
 * fails leaves `model` as it was. Other processes may change the file at any time, and no lesson is lost by that.
 */
export class LiveModel {
  readonly path: string;
  readonly listeners: ((model: Model, previous: Model) => void)[] = [];
  readonly #warn: (message: string) => void;
  #model: Model;
  #version: FileVersion;
  /** That of a file which has been looked at, and must wait for a reload or a lesson. */
  #passedOver: FileVersion | undefined;
  readonly #changes = new JobQueue();
  readonly #load: () => Promise<Model>;

  private constructor(
    path: string,
    model: Model,
    version: FileVersion,
    warn: (message: string) => void,
    load: () => Promise<Model>,
  ) {
    this.path = path;
    this.#model = model;
    this.#version = version;
    this.#warn = warn;
    this.#load = load;
  }

  /**
   * With `makeIfNew`, a missing file is created. With `builtIn`, that model is used and the file only gives it its
   * lessons, so that processes which list different sounds can share one.
   */
  static async open(
    path: string,
    warn: (message: string) => void,
    makeIfNew?: () => Promise<Model>,
    builtIn?: Model,
  ): Promise<LiveModel> {
    if (makeIfNew && versionOf(path) === '') await writeFileIfStill('', path, (await makeIfNew()).toBytes());
    await removeLeftovers(dirname(path));
    const load = (): Promise<Model> => (builtIn ? withLessonsOf(path, builtIn) : loadModel(path));
    const version = versionOf(path);
    return new LiveModel(path, await load(), version, warn, load);
  }

  get model(): Model {
    return this.#model;
  }

  /** From now on, takes up the lessons that other processes save. */
  watch(until: AbortSignal): void {
    const onChange = (): void => void this.follow();
    watchFile(this.path, { interval: WATCH_MS, persistent: false }, onChange);
    until.addEventListener('abort', () => unwatchFile(this.path, onChange));
  }

  /** Takes the file up if it is this model with other lessons. Any other file waits for `reload`. */
  async follow(): Promise<void> {
    if (versionOf(this.path) === this.#version) return;
    await this.#changes.run(async () => {
      const version = versionOf(this.path);
      if (version === this.#version || version === this.#passedOver) return;
      const found = await this.#load().catch(() => undefined);
      if (found && follows(found, this.#model)) this.#use(found, version);
      else this.#passedOver = version;
    });
  }

  /** Takes the file as it is. */
  reload(): Promise<Model> {
    return this.#changes.run(async () => {
      const version = versionOf(this.path);
      const found = await this.#load();
      await this.#setAsideFor(found);
      return this.#use(found, version);
    });
  }

  /** Saves what `work` makes of the file's model. If the file changes meanwhile, `work` is done again on that. */
  change(work: (model: Model) => Promise<Model>, options: LessonOptions = {}): Promise<Model> {
    return this.#changes.run(async () => {
      for (;;) {
        options.signal?.throwIfAborted();
        const version = versionOf(this.path);
        const changed = await work(
          version === this.#version || version === '' ? this.#model : await this.#found(options),
        );
        if (changed === this.#model && version === this.#version) return changed;
        options.signal?.throwIfAborted();
        const saved = await writeFileIfStill(version, this.path, changed.toBytes());
        if (saved !== undefined) return this.#use(changed, saved);
      }
    });
  }

  /** Puts another model in this one's place, and keeps this one for `restore`. */
  install(model: Model, dropLessons: boolean, options?: LessonOptions): Promise<Model> {
    return this.change(async (old) => {
      const next = await replacement(model, old, dropLessons, options);
      await old.save(previousOf(this.path));
      return next;
    }, options);
  }

  /** Changes places with the model that was replaced last. */
  async restore(options?: LessonOptions): Promise<Model> {
    const path = previousOf(this.path);
    if (versionOf(path) === '')
      throw new InputError(
        `No model has been replaced, so there is no ${path} to restore. To take back a lesson, undo it.`,
      );
    const earlier = await loadModel(path);
    let replaced = this.#model;
    await this.change(async (model) => {
      replaced = model;
      return earlier;
    }, options);
    await replaced.save(path);
    return earlier;
  }

  /** Removes the lessons' audio, also from the model that was replaced last. */
  strip(options?: LessonOptions): Promise<Model> {
    return this.change(async (model) => {
      const path = previousOf(this.path);
      if (versionOf(path) !== '') await (await loadModel(path)).strip().save(path);
      return model.strip();
    }, options);
  }

  /** The file's model. One that was trained anew gets the lessons that it lacks. */
  async #found(options: LessonOptions): Promise<Model> {
    const found = await this.#load();
    const isNew = found.record.origin !== this.#model.record.origin;
    const model = isNew ? await found.merge(this.#model, options) : found;
    await this.#setAsideFor(model);
    return model;
  }

  async #setAsideFor(next: Model): Promise<void> {
    const { length } = lessonsMissing(next.record, this.#model.record);
    if (length === 0) return;
    const path = previousOf(this.path);
    await this.#model.save(path);
    this.#warn(
      `${this.path} was replaced by a model that lacks ${length} lesson(s). They are kept in ${path}: "rsb sound merge --model ${this.path} ${path}" brings them back.`,
    );
  }

  #use(model: Model, version: FileVersion): Model {
    const previous = this.#model;
    [this.#model, this.#version] = [model, version];
    for (const listener of this.listeners) listener(model, previous);
    return model;
  }
}
