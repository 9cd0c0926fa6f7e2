// The default preset on office sounds: few examples, noise, another microphone, and a long recording.
import { join } from 'node:path';
import { indices, mean } from '../../../src/sound/dsp/statistics.js';
import { evaluate, readDataset, resample, train } from '../../../src/sound/index.js';
import { accuracyOn, cache, decoded, sharedData } from '../learning/data.js';
import { fewExampleAccuracy } from '../learning/few-examples.js';
import { reportLongRecording } from '../learning/long-recording.js';
import { sceneF1 } from '../learning/scenes.js';
import { reportUnknown } from '../learning/unknown.js';
import { report } from '../report.js';

const SCENE_TARGETS = [
  [20, 0.95],
  [10, 0.9],
  [0, 0.8],
];

async function reportOtherRate(folder: string): Promise<void> {
  const sounds = await decoded(await readDataset(folder));
  const accuracies: number[] = [];
  for (const fold of indices(3)) {
    const part = (tested: boolean, rate: number): typeof sounds =>
      sounds
        .filter((_, index) => (index % 3 === fold) === tested)
        .map(({ sound, labels }) => ({ sound: resample(sound, rate), labels }));
    accuracies.push(accuracyOn(await train(part(false, 48_000)), part(true, 16_000)));
  }
  report('office, three folds: trained at 48 kHz, tested at 16 kHz', mean(accuracies), '%');
}

const folder = sharedData('office', 'office');
if (folder) {
  const clips = await readDataset(folder);
  report('office, five folds: accuracy', 100 * (await evaluate(clips, { cache })).accuracy, '%', {
    atLeast: 96,
  });
  report('office, three examples a class: accuracy', await fewExampleAccuracy(clips, 3), '%', {
    atLeast: 85,
  });
  const soundrec = await evaluate(clips, { cache, recipe: 'soundrec' });
  report('office, five folds: accuracy of the soundrec preset', 100 * soundrec.accuracy, '%', {
    atLeast: 75,
  });
  await reportOtherRate(folder);
  await reportUnknown('office', clips, (_, index) => index);
}

const scenes = folder && sharedData('scenes', 'office scenes');
if (scenes) {
  const model = await train(folder, { cache });
  for (const [snr, atLeast] of SCENE_TARGETS)
    report(`office scene at ${snr} dB: event F1 with labels`, await sceneF1(model, scenes, snr), '', {
      atLeast,
    });
  await reportLongRecording(model, join(scenes, 'office-20db.wav'));
}
