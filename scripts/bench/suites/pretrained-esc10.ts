// The pretrained preset on environmental sound: with many examples, with three and with none, and unknown sounds.
import { join } from 'node:path';
import { indices } from '../../../src/sound/dsp/statistics.js';
import { loadTagger, readClip, readDataset, withNetwork } from '../../../src/sound/index.js';
import { sharedData } from '../learning/data.js';
import {
  crossValidated,
  described,
  hitsOf,
  judge,
  modelOf,
  percentOf,
  threeOfEach,
} from '../learning/described.js';
import { report } from '../report.js';

const FOLDS = indices(5);
/** Model-labelled, and fixed before any measurement. */
const AUDIOSET_NAMES: Record<string, string> = {
  dog_bark: 'Dog',
  rain: 'Rain',
  sea_waves: 'Waves, surf',
  baby_cry: 'Baby cry, infant cry',
  clock_tick: 'Tick-tock',
  person_sneeze: 'Sneeze',
  helicopter: 'Helicopter',
  chainsaw: 'Chainsaw',
  rooster: 'Crowing, cock-a-doodle-doo',
  fire_crackling: 'Fire',
};

const network = sharedData('mn04', 'pretrained');
const folder = network && sharedData('esc10', 'pretrained');
if (network && folder) {
  const checkpoint = join(network, 'mn04_as.pt');
  const recipe = await withNetwork(checkpoint);
  const listed = await readDataset(folder);
  const foldOf = (index: number): number => Number(listed[index].labels.fold) % FOLDS.length;

  const tagger = await loadTagger(checkpoint, { sounds: Object.values(AUDIOSET_NAMES) });
  const tags = [];
  for (const clip of listed)
    tags.push({ truth: AUDIOSET_NAMES[clip.labels.class], ...tagger.classify(await readClip(clip)) });
  const untaught = percentOf(tags.map(({ best, truth }) => best === truth));
  report('ESC-10 untaught: the best of its ten classes is right', untaught, '%', { atLeast: 95 });
  report('ESC-10 untaught: and is heard', percentOf(tags.map(({ label, truth }) => label === truth)), '%');

  // The smallest set below has four folds of eight classes.
  const clips = await described(listed, recipe, 0.64 * listed.length);
  const folds = FOLDS.map((fold) => [...listed.keys()].filter((index) => foldOf(index) === (fold + 1) % 5));
  const hits = crossValidated(recipe, clips, folds);
  report('ESC-10, official folds: accuracy', percentOf(hits.flat()), '%', { atLeast: 99 });
  // The preset was designed on the first three.
  report('ESC-10, folds 4 and 5 alone: accuracy', percentOf(hits.slice(3).flat()), '%');

  // The rounds are those of the default preset's suite.
  const labels = [...new Set(clips.map(({ label }) => label))];
  const [known, strange]: boolean[][] = [[], []];
  for (const round of FOLDS) {
    const isKnown = (label: string): boolean => labels.indexOf(label) % FOLDS.length !== round;
    const model = modelOf(
      recipe,
      clips.filter(({ label }, index) => foldOf(index) !== round && isKnown(label)),
    );
    for (const clip of clips.filter((_, index) => foldOf(index) === round))
      (isKnown(clip.label) ? known : strange).push(judge(model, clip).label === 'unknown');
  }
  report('ESC-10: sounds of left-out classes called unknown', percentOf(strange), '%', { atLeast: 80 });
  report('ESC-10: sounds of known classes called unknown', percentOf(known), '%', { atMost: 3 });

  const few: boolean[] = [];
  for (const fold of FOLDS) {
    const pool = listed.filter((_, index) => foldOf(index) === fold);
    const examples = threeOfEach(pool, ({ labels }) => labels.class, fold + 1);
    const model = modelOf(recipe, await described(examples, recipe, examples.length));
    few.push(
      ...hitsOf(
        model,
        clips.filter((_, index) => foldOf(index) !== fold),
      ),
    );
  }
  report('ESC-10, three examples a class: accuracy', percentOf(few), '%', { atLeast: 96 });
}
