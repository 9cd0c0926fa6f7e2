// The pretrained preset on office sounds, and the time that it takes to name one.
import { join } from 'node:path';
import { indices } from '../../../src/sound/dsp/statistics.js';
import { readClip, readDataset, resample, withNetwork } from '../../../src/sound/index.js';
import { stratifiedFolds } from '../../../src/sound/train/evaluate/folds.js';
import { sharedData } from '../learning/data.js';
import { crossValidated, described, hitsOf, modelOf, percentOf, threeOfEach } from '../learning/described.js';
import { median, report } from '../report.js';

const DRAWS = 20;

const network = sharedData('mn04', 'pretrained');
const folder = network && sharedData('office', 'pretrained');
if (network && folder) {
  const recipe = await withNetwork(join(network, 'mn04_as.onnx'));
  const listed = await readDataset(folder);
  const clips = await described(listed, recipe, 1);
  const folds = crossValidated(recipe, clips, stratifiedFolds(clips, 5, recipe.seed));
  report('office, five folds: accuracy', percentOf(folds.flat()), '%', { atLeast: 98 });
  const few = indices(DRAWS).flatMap((draw) => {
    const examples = threeOfEach(clips, ({ label }) => label, draw + 1);
    return hitsOf(
      modelOf(recipe, examples),
      clips.filter((clip) => !examples.includes(clip)),
    );
  });
  report('office, three examples a class: accuracy', percentOf(few), '%', { atLeast: 95 });

  const model = modelOf(recipe, clips);
  const { samples, rate } = resample(await readClip(listed[0]), 48_000);
  for (const seconds of [2, 5]) {
    const sound = {
      samples: new Float32Array(seconds * rate).map((_, i) => samples[i % samples.length]),
      rate,
    };
    const times = indices(60).map(() => {
      const before = process.cpuUsage();
      model.classify(sound);
      const { user, system } = process.cpuUsage(before);
      return (user + system) / 1000;
    });
    report(`naming a ${seconds} s sound: median CPU time of all threads`, median(times), 'ms', {
      atMost: 60,
    });
  }
}
