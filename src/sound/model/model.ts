import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { writeFileAtomically } from '../../files/atomic.js';
import type { Matrix } from '../dsp/matrix.js';
import { checkSound, type Features } from '../features/pipeline.js';
import { networkOf } from '../features/pretrained/store.js';
import { shown } from '../parts/options.js';
import { networkGrams, resolveRecipe } from '../recipe/recipe.js';
import type { Recipe, RecipeInput } from '../recipe/types.js';
import { labelKey } from '../train/dataset/clip.js';
import type { Classification } from './classification.js';
import { pack } from './container.js';
import type { ModelData } from './data.js';
import { RecipeMismatchError } from './errors.js';
import { partsOf } from './parts/choose.js';
import type { Parts } from './parts/parts.js';
import { changedStage, probeSound } from './probe.js';

const LONGEST_LABEL = 200;

/** A trained recogniser. It never changes: teaching gives a new model. */
export class Model {
  /** The class names. */
  readonly labels: readonly string[];
  /** @internal */
  readonly parts: Parts;
  /** @internal */
  readonly data: ModelData;

  /** @internal */
  constructor(data: ModelData) {
    this.data = { ...data, recipe: resolveRecipe(data.recipe) };
    this.labels = data.classes.map(({ label }) => label);
    this.parts = partsOf(this.data);
  }

  /** @internal A model that has just been made, and so is what this program computes. */
  static withProbe(data: ModelData): Model {
    const model = new Model(data);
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
    return this.data.recipe;
  }

  /** That of the features which the model takes. */
  get fingerprint(): string {
    return this.parts.fingerprint;
  }

  /** How many clips each class was taught by, in the order of `labels`. */
  get examples(): number[] {
    return this.data.classes.map(({ examples }) => examples);
  }

  /** What `classify` and `learn` would compute from the sound, for use in its place. */
  features(sound: Sound): Features {
    return this.parts.describe(sound);
  }

  /** A sound and its features give the same result. Features of another recipe raise a `RecipeMismatchError`. */
  classify(input: Sound | Features): Classification {
    return this.parts.name(this.#checked('samples' in input ? this.features(input) : input));
  }

  /** This model with one more example of a class, new or not. The work is done on another thread. */
  async learn(label: string, example: Sound | Features): Promise<Model> {
    const name = typeof label === 'string' ? label.trim() : '';
    if (name === '' || name.length > LONGEST_LABEL) {
      throw new InputError(
        `A class needs a name of 1 to ${LONGEST_LABEL} characters, such as "doorbell", not ${shown(label)}.`,
      );
    }
    return Model.withProbe(await this.parts.learn(this.#spelling(name), this.#usable(example)));
  }

  /**
   * This model, taught that a sound is a false alarm. A room model stops reporting sounds like it. Any other
   * learns it as an example of the class `unknown`.
   */
  async ignore(example: Sound | Features): Promise<Model> {
    return Model.withProbe(await this.parts.ignore(this.#usable(example)));
  }

  /** This model without a class. The work is done on another thread. */
  async forget(label: string): Promise<Model> {
    const name = this.#spelling(String(label).trim());
    if (!this.labels.includes(name)) {
      const remedy =
        this.labels.length > 0 ? `Its classes are: ${this.labels.join(', ')}` : 'It has none yet';
      throw new InputError(`The model has no class ${shown(label)}. ${remedy}.`);
    }
    return Model.withProbe(await this.parts.forget(name));
  }

  /** After a crash or an error, `path` holds either its old content or the whole model. */
  async save(path: string): Promise<void> {
    const digests = new Set(networkGrams(this.recipe).map(({ extractor }) => String(extractor.network)));
    const networks = [...digests].map(networkOf).map(({ onnx, weights }) => ({ onnx, weights }));
    await writeFileAtomically(
      path,
      pack({ ...this.data, networks: networks.length > 0 ? networks : undefined }),
    );
  }

  /** "Doorbell" means a known "doorbell", which would otherwise be trained against itself. */
  #spelling(name: string): string {
    return this.labels.find((label) => labelKey(label) === labelKey(name)) ?? name;
  }

  #checked({ fingerprint, rows, columns, values }: Features): Matrix {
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
    return { rows, columns, values: Float32Array.from(values) };
  }

  #usable(example: Sound | Features): Sound | Matrix {
    if (!('samples' in example)) return this.#checked(example);
    checkSound(example);
    return example;
  }
}
