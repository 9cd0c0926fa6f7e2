import { createHash } from 'node:crypto';
import { resample } from '../../audio/resample.js';
import { checkFormat, type Sound, usableSample } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { join, type Matrix, stack } from '../dsp/matrix.js';
import { energyOf } from '../dsp/vector.js';
import type { PartSpec } from '../parts/registry.js';
import { extractors, processors } from '../recipe/parts.js';
import { resolveRecipe } from '../recipe/recipe.js';
import type { GramSpec, Recipe, RecipeInput } from '../recipe/types.js';
import { piecesOf } from './pieces.js';
import { SubWindows } from './sub-windows.js';

/** What a classifier needs to know of a sound: `rows` × `columns` numbers, and which recipe made them. */
export interface Features extends Matrix {
  /** A model takes only features that have its own. */
  fingerprint: string;
}

type GramMaker = (subWindowsOf: (spec: GramSpec) => SubWindows) => Matrix;

function checked(gram: Matrix, { type }: PartSpec): Matrix {
  if (
    gram?.values instanceof Float32Array &&
    gram.rows > 0 &&
    gram.columns > 0 &&
    gram.values.length === gram.rows * gram.columns
  )
    return gram;
  throw new InputError(
    `The part "${type}" gave no features. It must give { rows, columns, values }, with at least one value. Check its settings.`,
  );
}

function createGram(spec: GramSpec): GramMaker {
  const extract = extractors.create(spec.extractor);
  const steps = spec.processors.map((processor) => processors.create(processor));
  const key = JSON.stringify(spec.extractor);
  return (subWindowsOf) => {
    const windows = subWindowsOf(spec);
    const extracted = windows.shared(key, () => checked(extract(windows), spec.extractor));
    return steps.reduce((gram, step, i) => checked(step(gram, windows), spec.processors[i]), extracted);
  };
}

export function checkSound({ samples, rate }: Sound): void {
  checkFormat({ rate, channels: 1 }, 'The sound');
  if (samples.length === 0) throw new InputError('The sound holds no samples. Give at least one.');
}

/** The first half of recognition: from a sound, at any rate, to its features. */
export class FeaturePipeline {
  /** With every setting filled in. */
  readonly recipe: Recipe;
  /** Equal for recipes that give the same features, whatever their classifier and augmentation. */
  readonly fingerprint: string;
  readonly #grams: GramMaker[];

  constructor(recipe: RecipeInput = 'default') {
    this.recipe = resolveRecipe(recipe);
    const { rate, windows, grams } = this.recipe;
    this.fingerprint = createHash('sha256')
      .update(JSON.stringify([rate, windows?.length, grams]))
      .digest('hex')
      .slice(0, 16);
    this.#grams = grams.map(createGram);
  }

  /** A sound longer than a fixed window, or than 12 s, gives the rows of its pieces one after the other. */
  extract(sound: Sound): Features {
    return {
      ...stack(this.pieces(sound).map((piece) => this.describe(piece))),
      fingerprint: this.fingerprint,
    };
  }

  /** @internal The sound in pieces at the recipe's rate. Each is resampled alone, as it would be on a live stream. */
  pieces(sound: Sound): Sound[] {
    checkSound(sound);
    return piecesOf(sound, this.recipe.windows).map(({ samples, rate }) => {
      // Mending takes a slow pass, which a sound of ordinary energy cannot need.
      const usable = energyOf(samples) <= samples.length ? samples : samples.map(usableSample);
      return resample({ samples: usable, rate }, this.recipe.rate);
    });
  }

  /** @internal The grams of one piece, side by side. */
  describe(piece: Sound): Matrix {
    const { rows, columns, values } = join(this.#gramsOf(piece));
    return { rows, columns, values };
  }

  /** @internal How many columns each gram has. Finding out also shows whether the parts work together. */
  widths(): number[] {
    const { rate } = this.recipe;
    return this.#gramsOf({ samples: new Float32Array(rate / 10).map((_, i) => Math.sin(i)), rate }).map(
      ({ columns }) => columns,
    );
  }

  #gramsOf(piece: Sound): Matrix[] {
    const cuts = new Map<string, SubWindows>();
    const subWindowsOf = ({ window, hop }: GramSpec): SubWindows => {
      const windows = cuts.get(`${window} ${hop}`) ?? new SubWindows(piece, window, hop);
      cuts.set(`${window} ${hop}`, windows);
      return windows;
    };
    return this.#grams.map((gram) => gram(subWindowsOf));
  }
}
