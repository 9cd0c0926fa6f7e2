import { resolveRecipe } from '../../recipe/recipe.js';
import type { ModelData } from '../data.js';
import type { Parts } from './parts.js';
import { robotParts } from './robot.js';
import { withOnsetNetwork } from './room.js';
import { tagParts } from './tags.js';
import { trainedParts } from './trained.js';

/** The one place where what a model holds decides how it hears. */
export function partsOf(stored: ModelData): Parts {
  const data = { ...stored, recipe: resolveRecipe(stored.recipe) };
  if (data.tags) return tagParts(data, data.tags);
  if (data.recipe.likeness) return robotParts(data);
  const parts = trainedParts(data);
  return data.room ? withOnsetNetwork(parts, data, data.room) : parts;
}
