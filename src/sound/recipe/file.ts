import { InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { parseYaml } from '../../files/yaml.js';
import { FeaturePipeline } from '../features/pipeline.js';
import { isRecord } from '../parts/options.js';
import { networkGrams, resolveRecipe } from './recipe.js';
import type { Recipe } from './types.js';

/** Reads a recipe file, in YAML or JSON. */
export async function readRecipe(path: string): Promise<Recipe> {
  const { document } = parseYaml(await readTextFile(path), path);
  try {
    const settings: unknown = document.toJS();
    if (!isRecord(settings)) throw new InputError('it holds no settings. Write some, such as "preset: gmm".');
    const recipe = resolveRecipe(settings);
    // A network is given, and checked, later.
    if (networkGrams(recipe).length === 0) new FeaturePipeline(recipe).widths();
    return recipe;
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error).trim()}`, { cause: error });
  }
}
