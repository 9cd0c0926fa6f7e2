import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { writeFileAtomically } from '../../files/atomic.js';
import { checkSound, type Features } from '../features/pipeline.js';
import { networkOf } from '../features/pretrained/store.js';
import { checkedLabel, FALSE_ALARM_LABEL, knownLabel, meansFalseAlarm, spelling } from '../labels.js';
import type { Classification } from '../name/classification.js';
import { shown } from '../parts/options.js';
import { networkGrams, resolveRecipe } from '../recipe/recipe.js';
import type { Recipe, RecipeInput } from '../recipe/types.js';
import { pack } from './container.js';
import { digestOf, type ModelData } from './data.js';
import { RecipeMismatchError } from './errors.js';
import {
  exampleOf,
  haveSameSound,
  infoOf,
  type Lesson,
  type LessonInfo,
  newLesson,
} from './lessons/lesson.js';
import {
  BOUNDS,
  type LessonOptions,
  type LessonRecord,
  lessonsMissing,
  recordOf,
  settled,
  withLessons,
} from './lessons/record.js';
import { standing, stepsOf } from './lessons/steps.js';
import { partsOf } from './parts/choose.js';
import type { Parts } from './parts/parts.js';
import { changedStage, probeSound } from './probe.js';

/** A trained recogniser. It never changes: teaching gives a new model, and does its work on another thread. */
export class Model {
  /** The class names. */
  readonly labels: readonly string[];
  /** @internal */
  readonly parts: Parts;
  /** @internal */
  readonly data: ModelData;
  #record: LessonRecord | undefined;
  readonly #recipe: Recipe;
  #digest: string | undefined;

  /** @internal */
  constructor(data: ModelData, record?: LessonRecord) {
    this.data = { ...data };
    this.#recipe = resolveRecipe(data.recipe);
    this.labels = data.classes.map(({ label }) => label);
    this.parts = partsOf(this.data);
    this.#record = record;
  }

  /** @internal A model that has just been made, and so is what this program computes. */
  static withProbe(data: ModelData, record?: LessonRecord): Model {
    const model = new Model(data, record);
    model.data.probe = model.parts.probe(probeSound());
    return model;
  }

  /** @internal The stage that this program computes otherwise than the one that made the model. */
  changedStage(): string | undefined {
    return this.data.probe && changedStage(this.data.probe, this.parts.probe(probeSound()));
  }

  /** A model that knows no sound yet, to be taught with `learn`. */
  static empty(recipe: RecipeInput = 'default'): Model {
    return new Model({ recipe: resolveRecipe(recipe), classes: [] });
  }

  /** `recipe.windows` is set if the model wants fixed windows instead of detected events. */
  get recipe(): Recipe {
    return this.#recipe;
  }

  /** That of the features which the model takes. */
  get fingerprint(): string {
    return this.parts.fingerprint;
  }

  /** Twelve hexadecimal digits. Models with the same digest give the same answers. */
  get digest(): string {
    this.#digest ??= digestOf(this.data);
    return this.#digest;
  }

  /** How many clips each class was taught by, in the order of `labels`. */
  get examples(): number[] {
    return this.data.classes.map(({ examples }) => examples);
  }

  /** What it was taught since its training, oldest first. A sound that was taught twice is listed as it was last. */
  get lessons(): LessonInfo[] {
    const { settled, lessons } = this.record;
    return [
      ...settled.map((lesson) => infoOf(lesson, true)),
      ...standing(lessons).map((lesson) => infoOf(lesson, false)),
    ];
  }

  /** @internal */
  get record(): LessonRecord {
    this.#record ??= recordOf(this.data);
    return this.#record;
  }

  /** What `classify` and `learn` would compute from the sound, for use in its place. */
  features(sound: Sound): Features {
    return this.parts.describe(sound);
  }

  /** A sound and its features give the same result. Features of another recipe raise a `RecipeMismatchError`. */
  classify(input: Sound | Features): Classification {
    return this.parts.name(this.#checked('samples' in input ? this.features(input) : input));
  }

  /**
   * This model with one more example of a class, new or not. If that sound was taught before, this lesson takes
   * the earlier one's place. The label "false alarm" is no class, and does what `ignore` does.
   */
  async learn(label: string, example: Sound | Features, options?: LessonOptions): Promise<Model> {
    const name = spelling(checkedLabel(label), this.labels);
    if (meansFalseAlarm(name) && !this.labels.includes(name)) return this.ignore(example, options);
    return this.#add(newLesson({ kind: 'learn', label: name }, this.#usable(example)), options);
  }

  /** This model, taught that a sound is a false alarm: it no longer gives sounds like it a name. */
  async ignore(example: Sound | Features, options?: LessonOptions): Promise<Model> {
    return this.#add(newLesson({ kind: 'ignore', label: FALSE_ALARM_LABEL }, this.#usable(example)), options);
  }

  /** This model without a class. */
  async forget(label: string, options?: LessonOptions): Promise<Model> {
    return this.#add(newLesson({ kind: 'forget', label: knownLabel(label, this.labels) }), options);
  }

  /** This model with another name for a class. If that name is taken, the two become one, unless both were trained. */
  async rename(label: string, name: string, options?: LessonOptions): Promise<Model> {
    const [from, given] = [knownLabel(label, this.labels), checkedLabel(name)];
    if (meansFalseAlarm(given))
      throw new InputError(`${shown(given)} is no class. Forget ${shown(from)} instead.`);
    if (given === from) return this;
    const lesson = newLesson({
      kind: 'rename',
      label: spelling(
        given,
        this.labels.filter((known) => known !== from),
      ),
      from,
    });
    const { base, lessons } = this.record;
    if (!stepsOf(base, [...lessons, lesson]).labels.includes(from)) return this.#add(lesson, options);
    throw new InputError(
      `${shown(from)} and ${shown(lesson.label)} were both learnt in training, so they cannot be joined. Put their clips in one folder, and train again.`,
    );
  }

  /** This model as if it had never had a lesson: the last one, unless an id is given. */
  async undo(id?: string, options?: LessonOptions): Promise<Model> {
    const gone = this.#lesson(id);
    const { lessons, undone } = this.record;
    const record = { ...this.record, undone: [...undone, gone.id].slice(-BOUNDS.ids) };
    return this.#with(
      lessons.filter((lesson) => lesson !== gone),
      options,
      record,
    );
  }

  /** This model with the lessons of another, of any recipe, as far as it has not had them. Settled ones stay behind. */
  async merge(other: Model, options?: LessonOptions): Promise<Model> {
    const usable = lessonsMissing(this.record, other.record).filter((lesson) => {
      const { example } = lesson;
      const fits = !example || !('fingerprint' in example) || example.fingerprint === this.fingerprint;
      return fits && other.record.lessons.includes(lesson);
    });
    return usable.length > 0 ? this.#with([...this.record.lessons, ...usable], options) : this;
  }

  /** This model with all lessons settled. It gives the same answers, but holds none of their audio. */
  strip(): Model {
    return new Model(this.data, settled(this.record, this.record.lessons.length, this.data));
  }

  /** The sound that a lesson taught. */
  audioOf(id: string): Sound {
    const example = exampleOf(this.#lesson(id));
    if (example && 'samples' in example) return example;
    throw new InputError(
      `The lesson ${id} has no audio. Choose one that has a length in the list of lessons.`,
    );
  }

  /** After a crash or an error, `path` holds either its old content or the whole model. */
  async save(path: string): Promise<void> {
    await writeFileAtomically(path, this.toBytes());
  }

  /** @internal */
  toBytes(): Buffer {
    const digests = new Set(networkGrams(this.recipe).map(({ extractor }) => String(extractor.network)));
    const networks = [...digests].map(networkOf).map(({ onnx, weights }) => ({ onnx, weights }));
    return pack({ ...this.data, record: this.record, networks: networks.length > 0 ? networks : undefined });
  }

  #lesson(id: string | undefined): Lesson {
    const { settled, lessons } = this.record;
    const wanted = id?.trim().toLowerCase();
    const found = [...settled, ...standing(lessons)].findLast((lesson) => !wanted || lesson.id === wanted);
    if (found && lessons.includes(found)) return found;
    throw new InputError(
      found
        ? `The lesson ${found.id} is settled: its audio is gone, and it cannot be undone. Forget its class, or train the model again.`
        : `The model has no lesson${wanted ? ` ${shown(id)}` : ''}. "rsb sound lessons" lists them.`,
    );
  }

  async #add(lesson: Lesson, options: LessonOptions | undefined): Promise<Model> {
    const { lessons } = this.record;
    const at = lessons.findLastIndex((earlier) => haveSameSound(earlier, lesson));
    const isRepeat =
      lessons[at]?.label === lesson.label && lessons.slice(at).every(({ example }) => example !== undefined);
    return isRepeat ? this : this.#with([...lessons, lesson], options);
  }

  async #with(lessons: Lesson[], options: LessonOptions = {}, record = this.record): Promise<Model> {
    const taught = await withLessons({ data: this.data, parts: this.parts, record }, lessons, options);
    return Model.withProbe(taught.data, taught.record);
  }

  #usable(example: Sound | Features): Sound | Features {
    if (!('samples' in example)) return this.#checked(example);
    checkSound(example);
    return example;
  }

  #checked({ fingerprint, rows, columns, values }: Features): Features {
    if (fingerprint !== this.fingerprint) throw new RecipeMismatchError(fingerprint, this.fingerprint);
    const expected = this.data.trained?.columns ?? columns;
    const shaped =
      Number.isInteger(rows) &&
      rows > 0 &&
      columns > 0 &&
      columns === expected &&
      values.length === rows * columns;
    if (!shaped || !values.every(Number.isFinite)) {
      throw new InputError(
        `Features must be rows of ${expected} finite numbers, but these are ${values.length} values in ${rows} × ${columns}${shaped ? ', not all finite' : ''}. Check what made them.`,
      );
    }
    return { fingerprint, rows, columns, values: Float32Array.from(values) };
  }
}
