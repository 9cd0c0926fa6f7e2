import { InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { parseYaml } from '../../files/yaml.js';
import { FeaturePipeline } from '../features/pipeline.js';
import { isRecord } from '../parts/options.js';
import type { Recipe } from './types.js';

/** Reads a recipe file, in YAML or JSON. */
export async function readRecipe(path: string): Promise<Recipe> {
  const { document } = parseYaml(await readTextFile(path), path);
  try {
    const settings: unknown = document.toJS();
    if (!isRecord(settings)) throw new InputError('it holds no settings. Write some, such as "preset: gmm".');
    const pipeline = new FeaturePipeline(settings);
    pipeline.widths();
    return pipeline.recipe;
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error).trim()}`, { cause: error });
  }
}
