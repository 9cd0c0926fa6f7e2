import { parse } from 'yaml';
import { InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { FeaturePipeline } from '../features/pipeline.js';
import { isRecord } from '../parts/options.js';
import type { Recipe } from './types.js';

/** Reads a recipe file, in YAML or JSON. */
export async function readRecipe(path: string): Promise<Recipe> {
  const text = await readTextFile(path);
  try {
    const settings: unknown = parse(text, { logLevel: 'error' });
    if (!isRecord(settings)) throw new InputError('it holds no settings. Write some, such as "preset: gmm".');
    const pipeline = new FeaturePipeline(settings);
    pipeline.widths();
    return pipeline.recipe;
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error).trim()}`, { cause: error });
  }
}
