import { parse } from 'yaml';
import { InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { isRecord } from '../parts/options.js';
import { resolveRecipe } from './recipe.js';
import type { Recipe } from './types.js';

/** Reads a recipe file, in YAML or JSON. */
export async function readRecipe(path: string): Promise<Recipe> {
  const text = await readTextFile(path);
  try {
    const settings: unknown = parse(text, { logLevel: 'error' });
    if (!isRecord(settings)) throw new InputError('it holds no settings. Write some, such as "preset: gmm".');
    return resolveRecipe(settings);
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error).trim()}`, { cause: error });
  }
}
