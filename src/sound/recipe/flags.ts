// The recipe that a command's or a component's flags ask for.
import { InputError } from '../../errors.js';
import { readAimcConfig } from '../features/auditory/aimcconfig.js';
import { progressBar } from '../features/pretrained/progress-bar.js';
import { readRecipe } from './file.js';
import { withNetwork } from './network.js';
import { networkGrams, resolveRecipe } from './recipe.js';
import type { Recipe } from './types.js';

export interface RecipeFlags {
  preset?: string;
  recipe?: string;
  network?: string;
  onnx?: string;
  quiet?: boolean;
  quick?: boolean;
  window?: number;
  hop?: number;
  aimcconfig?: string;
  copies?: number;
  unknown?: number;
  seed?: number;
  numbersubspaces?: number;
  dimensionnality?: number;
  kmeans?: number;
}

async function gramsWith({ grams }: Recipe, aimcconfig: string | undefined): Promise<Recipe['grams']> {
  if (aimcconfig === undefined) return grams;
  const isAuditory = ({ extractor }: Recipe['grams'][number]): boolean => extractor.type === 'auditory-image';
  if (!grams.some(isAuditory))
    throw new InputError(
      '--aimcconfig sets up the auditory image, which this recipe lacks. Add --preset soundrec.',
    );
  const parameters = await readAimcConfig(aimcconfig);
  return grams.map((gram) =>
    isAuditory(gram) ? { ...gram, extractor: { ...gram.extractor, ...parameters } } : gram,
  );
}

function classifierWith(
  { classifier }: Recipe,
  { numbersubspaces, dimensionnality, kmeans }: RecipeFlags,
): Recipe['classifier'] {
  if ((numbersubspaces ?? dimensionnality ?? kmeans) === undefined) return classifier;
  if (classifier.type !== 'quantized') {
    throw new InputError(
      '--numbersubspaces, --dimensionnality and --kmeans set up product quantization, which this recipe lacks. Add --preset soundrec.',
    );
  }
  return {
    ...classifier,
    subspaces: numbersubspaces ?? (dimensionnality === undefined ? classifier.subspaces : 0),
    dimensions: dimensionnality ?? (numbersubspaces === undefined ? classifier.dimensions : 0),
    centroids: kmeans ?? classifier.centroids,
  };
}

function windowsWith(
  { windows }: Recipe,
  { window, hop }: RecipeFlags,
): Partial<NonNullable<Recipe['windows']>> | undefined {
  if (window !== undefined) return { length: window, hop };
  if (hop !== undefined && !windows) throw new InputError('--hop is for fixed windows. Give --window too.');
  return windows && { ...windows, hop: hop ?? windows.hop };
}

export async function recipeFrom(flags: RecipeFlags): Promise<Recipe> {
  const { onnx, network = onnx, quiet, preset = network === undefined ? undefined : 'pretrained' } = flags;
  const base = flags.recipe === undefined ? resolveRecipe(preset) : await readRecipe(flags.recipe);
  if (flags.quick && !base.likeness)
    throw new InputError('--quick leaves the slow part out of a robot model. Add --preset robot.');
  if (flags.unknown !== undefined && base.likeness)
    throw new InputError(
      'A robot model needs no --unknown. To name more or fewer sounds, run it with --sensitivity.',
    );
  const recipe = resolveRecipe({
    ...base,
    windows: windowsWith(base, flags),
    room: flags.quick ? false : base.room,
    augment: flags.copies === undefined ? base.augment : { copies: flags.copies, steps: base.augment.steps },
    grams: await gramsWith(base, flags.aimcconfig),
    classifier: classifierWith(base, flags),
    unknown: flags.unknown ?? base.unknown,
    seed: flags.seed ?? base.seed,
  });
  if (network === undefined && networkGrams(recipe).length === 0) return recipe;
  return withNetwork(network, recipe, quiet ? {} : { onDownload: progressBar() });
}
