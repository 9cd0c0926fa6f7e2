// The flags that choose a recipe, shared by the commands that take one.
import { type Command, Option } from 'commander';
import { InputError } from '../../errors.js';
import { readAimcConfig } from '../../sound/features/auditory/aimcconfig.js';
import { readRecipe } from '../../sound/recipe/file.js';
import { PRESETS } from '../../sound/recipe/presets.js';
import { resolveRecipe } from '../../sound/recipe/recipe.js';
import type { Recipe } from '../../sound/recipe/types.js';
import { numberIn } from '../arguments.js';

export interface RecipeFlags {
  preset?: string;
  recipe?: string;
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

/** The flags that decide the features. */
export function addFeatureOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--preset <name>', `one of: ${Object.keys(PRESETS).join(', ')}`).conflicts('recipe'),
    )
    .option('--recipe <file>', 'a recipe in YAML or JSON, instead of a preset')
    .option(
      '--window <seconds>',
      'judge fixed windows of this length instead of detected events',
      numberIn({ min: 0.05, max: 10 }),
    )
    .option(
      '--hop <seconds>',
      'from one fixed window to the next (default: half a window)',
      numberIn({ min: 0.01, max: 10 }),
    )
    .option('--aimcconfig <file>', "AIM-C's settings for the auditory image of the soundrec preset");
}

/** The flags that decide what is learned from the features. */
export function addLearningOptions(command: Command): Command {
  const count = numberIn({ min: 1, integer: true });
  return command
    .option(
      '--copies <n>',
      'augmented copies of each clip; 0 for none',
      numberIn({ min: 0, max: 100, integer: true }),
    )
    .option(
      '--unknown <share>',
      'share of known sounds that may be called unknown; 0 for none',
      numberIn({ min: 0, max: 0.5 }),
    )
    .option('--seed <n>', 'seed of all that is random (default: 1)', numberIn({ min: 0, integer: true }))
    .option('--numbersubspaces <n>', 'soundrec preset: subspaces of the quantizer (default: 144)', count)
    .option('--dimensionnality <n>', 'soundrec preset: values in a subspace (default: 4)', count)
    .option('--kmeans <n>', 'soundrec preset: centroids of a subspace (default: 20)', count);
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
  const base = flags.recipe === undefined ? resolveRecipe(flags.preset) : await readRecipe(flags.recipe);
  return resolveRecipe({
    ...base,
    windows: windowsWith(base, flags),
    augment: flags.copies === undefined ? base.augment : { copies: flags.copies, steps: base.augment.steps },
    grams: await gramsWith(base, flags.aimcconfig),
    classifier: classifierWith(base, flags),
    unknown: flags.unknown ?? base.unknown,
    seed: flags.seed ?? base.seed,
  });
}
