import { groupBy } from '../../../src/group-by.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { mean } from '../../../src/sound/dsp/statistics.js';
import { type Clip, type RecipeInput, train } from '../../../src/sound/index.js';
import { accuracyOn, cache, decoded } from './data.js';

const DRAWS = 5;

/** Trains on `count` random clips of each class and tests on all the rest; the mean of several draws, in percent. */
export async function fewExampleAccuracy(
  clips: Clip[],
  count: number,
  recipe?: RecipeInput,
): Promise<number> {
  const accuracies: number[] = [];
  for (let draw = 1; draw <= DRAWS; draw++) {
    const classes = [...groupBy(new Random(draw).shuffled(clips), ({ labels }) => labels.class).values()];
    const model = await train(
      classes.flatMap((members) => members.slice(0, count)),
      { cache, recipe },
    );
    accuracies.push(accuracyOn(model, await decoded(classes.flatMap((members) => members.slice(count)))));
  }
  return mean(accuracies);
}
