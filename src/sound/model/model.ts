import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { writeFileAtomically } from '../../files/atomic.js';
import type { Verdict } from '../classify/classifier.js';
import { labelKey } from '../dataset/clip.js';
import { FeaturePipeline, type Features } from '../features/pipeline.js';
import type { Matrix } from '../numeric/matrix.js';
import { shown } from '../parts/options.js';
import { classifiers } from '../recipe/parts.js';
import { resolveRecipe, runsOnThreads } from '../recipe/recipe.js';
import type { Recipe, RecipeInput } from '../recipe/types.js';
import { JobThread } from '../threads.js';
import { type Classification, classificationOf, NOTHING_KNOWN } from './classification.js';
import { pack } from './container.js';
import type { ModelData } from './data.js';
import { RecipeMismatchError } from './errors.js';
import { type Lesson, teach } from './teach.js';

const LONGEST_LABEL = 200;

/** A trained recogniser. It never changes: teaching gives a new model. */
export class Model {
  /** The class names. */
  readonly labels: readonly string[];
  readonly #data: ModelData;
  readonly #pipeline: FeaturePipeline;
  readonly #judge: ((features: Matrix) => Verdict) | undefined;

  /** @internal */
  constructor(data: ModelData) {
    this.#pipeline = new FeaturePipeline(data.recipe);
    this.#data = data;
    this.labels = data.classes.map(({ label }) => label);
    this.#judge = data.trained && classifiers.create(this.recipe.classifier).judge(data.trained.state);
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
    return this.#taught({
      learn: this.#spelling(name),
      example: 'samples' in example ? example : this.#checked(example),
    });
  }

  /** This model without a class. The work is done on another thread. */
  async forget(label: string): Promise<Model> {
    const name = this.#spelling(String(label).trim());
    if (!this.labels.includes(name)) {
      const remedy =
        this.labels.length > 0 ? `Its classes are: ${this.labels.join(', ')}` : 'It has none yet';
      throw new InputError(`The model has no class ${shown(label)}. ${remedy}.`);
    }
    return this.#taught({ forget: name });
  }

  /** After a crash or an error, `path` holds either its old content or the whole model. */
  async save(path: string): Promise<void> {
    await writeFileAtomically(path, pack(this.#data));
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

  async #taught(lesson: Lesson): Promise<Model> {
    if (!runsOnThreads(this.recipe)) return new Model(teach(this.#data, lesson));
    const thread = new JobThread<Lesson, ModelData>('model/teach-worker', this.#data);
    return new Model(await thread.run(lesson).finally(() => thread.close()));
  }
}
