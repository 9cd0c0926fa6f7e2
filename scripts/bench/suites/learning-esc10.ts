// The default preset on environmental sound: training time, accuracy, teaching and unknown sounds.

import { indices, mean } from '../../../src/sound/dsp/statistics.js';
import { evaluate, readClip, readDataset, resample, train } from '../../../src/sound/index.js';
import { cache, sharedData, timed } from '../learning/data.js';
import { reportUnknown } from '../learning/unknown.js';
import { median, percentile, report } from '../report.js';

const folder = sharedData('esc10', 'ESC-10');
if (folder) {
  const { result: model, seconds } = await timed(() => train(folder, { cache }));
  report('ESC-10: training from cold', seconds, 's', { atMost: 60 });
  report(
    'ESC-10: training again, from the cache',
    (await timed(() => train(folder, { cache }))).seconds,
    's',
  );

  const { accuracy, calibrationError, folds } = await evaluate(folder, {
    cache,
    foldLabel: 'fold',
    strangers: false,
  });
  report('ESC-10, official folds: accuracy', 100 * accuracy, '%', { atLeast: 93 });
  // The default preset was designed on the first three.
  report('ESC-10, folds 4 and 5 alone: accuracy', 100 * mean(folds.slice(3)), '%');
  report('ESC-10, official folds: calibration error', 100 * calibrationError, '%');

  const clips = await readDataset(folder);
  const { samples, rate } = resample(await readClip(clips[50]), 48_000);
  const sound = { samples: samples.subarray(0, 2 * rate), rate };
  const times: number[] = [];
  for (const _ of indices(200)) times.push((await timed(async () => model.classify(sound))).seconds);
  report('ESC-10 model: naming a 2 s sound, median', 1000 * median(times), 'ms');
  report('ESC-10 model: naming a 2 s sound, 95th percentile', 1000 * percentile(times, 0.95), 'ms', {
    atMost: 25,
  });
  report('ESC-10 model: learning a sound', (await timed(() => model.learn('new', sound))).seconds, 's', {
    atMost: 2,
  });
  report(
    'ESC-10 model: forgetting a class',
    (await timed(() => model.forget(model.labels[0]))).seconds,
    's',
    { atMost: 2 },
  );

  await reportUnknown('ESC-10', clips, ({ labels }) => Number(labels.fold));
}
