import { onnx } from '../features/extractors/onnx.js';
import type { DownloadOptions } from '../features/pretrained/download.js';
import { readNetwork } from '../features/pretrained/file.js';
import { NETWORK_GRAM } from './presets.js';
import { networkGrams, networkIn, resolveRecipe } from './recipe.js';
import type { Recipe, RecipeInput } from './types.js';

/**
 * `recipe`, with a pretrained network: `mn04`, `mn10`, a checkpoint or ONNX file, or the URL of one. The default is
 * `RSB_NETWORK`, or else `mn04`, which is downloaded once. A recipe
 * without an `onnx` gram gets one. The result serves in this process; a saved model holds the network itself.
 */
export async function withNetwork(
  source?: string,
  recipe: RecipeInput = 'pretrained',
  options: DownloadOptions = {},
): Promise<Recipe> {
  const base = resolveRecipe(recipe);
  const result =
    networkGrams(base).length > 0 ? base : resolveRecipe({ ...base, grams: [...base.grams, NETWORK_GRAM] });
  const { digest } = await readNetwork(source, options);
  for (const { extractor } of networkGrams(result)) {
    extractor.network = digest;
    // Refuses shapes that do not fit.
    onnx.create(extractor);
  }
  return result;
}

/** A robot model cannot do without a network, so it gets the default one unless it has another. */
export async function recipeToTrain({
  recipe: input,
  network,
}: {
  recipe?: RecipeInput;
  network?: string;
}): Promise<Recipe> {
  const recipe = resolveRecipe(input);
  return recipe.likeness && !networkIn(recipe) ? withNetwork(network, recipe) : recipe;
}
