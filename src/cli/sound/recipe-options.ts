// The flags that choose a recipe, shared by the commands that take one.
import type { Command } from 'commander';
import { addOptions } from '../../component/options.js';
import { FEATURE_OPTIONS } from '../../hearing/model/options.js';
import { numberIn } from '../arguments.js';

export { type RecipeFlags, recipeFrom } from '../../sound/recipe/flags.js';

/** The flags that decide the features. */
export const addFeatureOptions = (command: Command): Command => addOptions(command, FEATURE_OPTIONS);

/** The flags that decide what is learned from the features. */
export function addLearningOptions(command: Command): Command {
  const count = numberIn({ min: 1, integer: true });
  return command
    .option('--quick', 'robot preset: train in seconds, without the network that parts crowded sounds')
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
