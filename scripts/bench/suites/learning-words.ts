// The default preset on synthetic spoken words, and on fifty classes.

import { mean } from '../../../src/sound/dsp/statistics.js';
import { type Clip, evaluate, readDataset } from '../../../src/sound/index.js';
import { cache, sharedData } from '../learning/data.js';
import { COMMANDS, DIGITS, REORDERED, spokenWords } from '../learning/words.js';
import { report } from '../report.js';

const options = { cache, foldLabel: 'fold' };
const words = spokenWords([...DIGITS, ...REORDERED, ...COMMANDS], 'spoken words');
if (words) {
  const { accuracy, predictions } = await evaluate(words, options);
  const reordered = predictions.filter(({ truth }) => REORDERED.includes(truth));
  report('29 synthetic words, unheard voices: accuracy', 100 * accuracy, '%');
  report(
    'of these, 14 that differ in order alone (tax, cats)',
    100 * mean(reordered.map(({ truth, best }) => Number(truth === best))),
    '%',
  );
}

const [environment, office] = ['esc10', 'office'].map((name) => sharedData(name, '50 classes'));
if (words && environment && office) {
  const withFold = (clip: Clip, index: number): Clip => ({
    ...clip,
    labels: { ...clip.labels, fold: String((index % 5) + 1) },
  });
  const clips = [...(await readDataset(environment)), ...(await readDataset(office)).map(withFold), ...words];
  const { accuracy, classes } = await evaluate(clips, options);
  report(`${classes.length} classes (ESC-10, office, synthetic words): accuracy`, 100 * accuracy, '%');
}
