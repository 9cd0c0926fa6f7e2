// Slow: every preset for detected events, on every kind of material.
import { join } from 'node:path';
import { evaluate, readDataset, train } from '../../../src/sound/index.js';
import { PRESETS } from '../../../src/sound/recipe/presets.js';
import { scratch, sharedData, timed } from '../learning/data.js';
import { fewExampleAccuracy } from '../learning/few-examples.js';
import { sceneF1 } from '../learning/scenes.js';
import { DIGITS, REORDERED, spokenWords } from '../learning/words.js';
import { report } from '../report.js';

const [environment, office, scenes] = ['esc10', 'office', 'scenes'].map((name) => sharedData(name, name));
const words = spokenWords([...DIGITS, ...REORDERED], 'spoken words');

const WITH_OWN_SUITES = ['pretrained', 'robot', 'room'];
const names = Object.keys(PRESETS).filter((name) => !WITH_OWN_SUITES.includes(name));

for (const recipe of names.filter((name) => !PRESETS[name].windows)) {
  // Some presets share their features, and each must start cold.
  const cache = join(scratch, recipe);
  const byFold = { cache, recipe, foldLabel: 'fold', strangers: false };
  if (environment) {
    report(
      `${recipe}: training on ESC-10 from cold`,
      (await timed(() => train(environment, { cache, recipe }))).seconds,
      's',
    );
    report(`${recipe}: ESC-10, official folds`, 100 * (await evaluate(environment, byFold)).accuracy, '%');
  }
  if (office) {
    report(`${recipe}: office, five folds`, 100 * (await evaluate(office, { cache, recipe })).accuracy, '%');
    report(
      `${recipe}: office, three examples a class`,
      await fewExampleAccuracy(await readDataset(office), 3, recipe),
      '%',
    );
  }
  if (office && scenes)
    report(
      `${recipe}: event F1 at 0 dB`,
      await sceneF1(await train(office, { cache, recipe }), scenes, 0),
      '',
    );
  if (words)
    report(
      `${recipe}: 24 synthetic words, unheard voices`,
      100 * (await evaluate(words, byFold)).accuracy,
      '%',
    );
}
