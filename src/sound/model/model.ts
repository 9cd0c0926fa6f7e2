import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { writeFileAtomically } from '../../files/atomic.js';
import type { Matrix } from '../dsp/matrix.js';
import { checkSound, FeaturePipeline, type Features } from '../features/pipeline.js';
import { networkOf } from '../features/pretrained/store.js';
import { openRoom, type Room, type RoomData, scoresOf } from '../find/onset/data.js';
import type { Verdict } from '../name/classifier.js';
import { shown } from '../parts/options.js';
import { classifiers } from '../recipe/parts.js';
import { networkGrams, resolveRecipe, runsOnThreads } from '../recipe/recipe.js';
import type { Recipe, RecipeInput } from '../recipe/types.js';
import { JobThread } from '../threads.js';
import { labelKey } from '../train/dataset/clip.js';
import { FALSE_ALARM } from '../train/mixing/material.js';
import { roomWithout, teachRoom } from '../train/onset/fit.js';
import { type Classification, classificationOf, NOTHING_KNOWN, UNKNOWN } from './classification.js';
import { pack } from './container.js';
import type { ModelData } from './data.js';
import { RecipeMismatchError } from './errors.js';
import { changedStage, type Probe, probeSound } from './probe.js';
import { type Lesson, teach } from './teach.js';

const LONGEST_LABEL = 200;

/** A trained recogniser. It never changes: teaching gives a new model. */
export class Model {
  /** The class names. */
  readonly labels: readonly string[];
  /** @internal What listens continuously, in a trained room model. */
  readonly room: Room | undefined;
  readonly #data: ModelData;
  readonly #pipeline: FeaturePipeline;
  readonly #judge: ((features: Matrix) => Verdict) | undefined;

  /** @internal */
  constructor(data: ModelData) {
    this.#pipeline = new FeaturePipeline(data.recipe);
    this.#data = data;
    this.labels = data.classes.map(({ label }) => label);
    this.#judge = data.trained && classifiers.create(this.recipe.classifier).judge(data.trained.state);
    this.room = data.room && openRoom(data.room, data.classes.length);
  }

  /** @internal A model that has just been made, and so is what this program computes. */
  static withProbe(data: ModelData): Model {
    const model = new Model({ ...data });
    model.#data.probe = model.#probe();
    return model;
  }

  /** @internal The stage that this program computes otherwise than the one that made the model. */
  changedStage(): string | undefined {
    return this.#data.probe && changedStage(this.#data.probe, this.#probe());
  }

  /** A model that knows no sound yet, to be taught with `learn`. */
  static empty(recipe: RecipeInput = 'default'): Model {
    return new Model({ recipe: resolveRecipe(recipe), classes: [] });
  }

  /** `recipe.windows` is set if the model wants fixed windows instead of detected events. */
  get recipe(): Recipe {
    return this.#pipeline.recipe;
  }

  /** That of the features which the model takes. */
  get fingerprint(): string {
    return this.#pipeline.fingerprint;
  }

  /** How many clips each class was taught by, in the order of `labels`. */
  get examples(): number[] {
    return this.#data.classes.map(({ examples }) => examples);
  }

  /** What `classify` and `learn` would compute from the sound, for use in its place. */
  features(sound: Sound): Features {
    return this.#pipeline.extract(sound);
  }

  /** A sound and its features give the same result. Features of another recipe raise a `RecipeMismatchError`. */
  classify(input: Sound | Features): Classification {
    const features = this.#checked('samples' in input ? this.features(input) : input);
    const { trained } = this.#data;
    if (!trained || !this.#judge) return structuredClone(NOTHING_KNOWN);
    return classificationOf(this.#judge(features), this.labels, trained.calibration);
  }

  /** This model with one more example of a class, new or not. The work is done on another thread. */
  async learn(label: string, example: Sound | Features): Promise<Model> {
    const name = typeof label === 'string' ? label.trim() : '';
    if (name === '' || name.length > LONGEST_LABEL) {
      throw new InputError(
        `A class needs a name of 1 to ${LONGEST_LABEL} characters, such as "doorbell", not ${shown(label)}.`,
      );
    }
    const known = this.#spelling(name);
    const index = this.labels.includes(known) ? this.labels.indexOf(known) : this.labels.length;
    const lesson = { learn: known, example: 'samples' in example ? example : this.#checked(example) };
    const [room, data] = await Promise.all([this.#taughtRoom(index, example), this.#taught(lesson)]);
    return Model.withProbe({ ...data, room });
  }

  /**
   * This model, taught that a sound is a false alarm. A room model stops reporting sounds like it. Any other
   * learns it as an example of the class `unknown`.
   */
  async ignore(example: Sound | Features): Promise<Model> {
    if (!this.room) return this.learn(UNKNOWN, example);
    return Model.withProbe({ ...this.#data, room: await this.#taughtRoom(FALSE_ALARM, example) });
  }

  /** This model without a class. The work is done on another thread. */
  async forget(label: string): Promise<Model> {
    const name = this.#spelling(String(label).trim());
    if (!this.labels.includes(name)) {
      const remedy =
        this.labels.length > 0 ? `Its classes are: ${this.labels.join(', ')}` : 'It has none yet';
      throw new InputError(`The model has no class ${shown(label)}. ${remedy}.`);
    }
    const data = await this.#taught({ forget: name });
    const { room } = this.#data;
    if (!room || !data.trained) return Model.withProbe(data);
    return Model.withProbe({
      ...data,
      room: roomWithout(room, this.labels.length, this.labels.indexOf(name)),
    });
  }

  /** After a crash or an error, `path` holds either its old content or the whole model. */
  async save(path: string): Promise<void> {
    const digests = new Set(networkGrams(this.recipe).map(({ extractor }) => String(extractor.network)));
    const networks = [...digests].map(networkOf).map(({ onnx, weights }) => ({ onnx, weights }));
    await writeFileAtomically(
      path,
      pack({ ...this.#data, networks: networks.length > 0 ? networks : undefined }),
    );
  }

  /** "Doorbell" means a known "doorbell", which would otherwise be trained against itself. */
  #spelling(name: string): string {
    return this.labels.find((label) => labelKey(label) === labelKey(name)) ?? name;
  }

  #checked({ fingerprint, rows, columns, values }: Features): Matrix {
    if (fingerprint !== this.fingerprint) throw new RecipeMismatchError(fingerprint, this.fingerprint);
    const expected = this.#data.trained?.columns ?? columns;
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
    return { rows, columns, values: Float32Array.from(values) };
  }

  #probe(): Probe {
    const sound = probeSound();
    const features = this.features(sound);
    const verdict = this.#judge?.(features);
    return {
      features: features.values,
      ...(verdict && { classifier: Float32Array.of(...verdict.scores, verdict.familiarity) }),
      ...(this.room && { network: scoresOf(this.room, sound) }),
    };
  }

  async #taught(lesson: Lesson): Promise<ModelData> {
    const { recipe, classes, trained } = this.#data;
    if (!runsOnThreads(recipe)) return teach({ recipe, classes, trained }, lesson);
    const thread = new JobThread<Lesson, ModelData>('model/teach-worker', { recipe, classes, trained });
    return thread.run(lesson).finally(() => thread.close());
  }

  async #taughtRoom(label: number, example: Sound | Features): Promise<RoomData | undefined> {
    const { room, recipe } = this.#data;
    if (!room) return undefined;
    if (!('samples' in example)) {
      throw new InputError(
        'A room model learns from audio, not from features. Teach it in the recognizer, or give it the sound itself.',
      );
    }
    checkSound(example);
    return teachRoom(room, this.labels.length, label, example, recipe.seed);
  }
}
