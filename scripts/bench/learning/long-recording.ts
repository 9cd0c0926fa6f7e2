import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packagePath } from '../../../src/files/package.js';
import { type Model, readSound, writeWav } from '../../../src/sound/index.js';
import { PRINT_USAGE } from '../children.js';
import { report } from '../report.js';
import { scratch } from './data.js';

/** Runs the command on an hour of a scene. CPU time counts every thread, so the speed is that of one core. */
export async function reportLongRecording(
  model: Model,
  scene: string,
  leastSpeed = 100,
  mostMegabytes = 200,
): Promise<void> {
  const sound = await readSound(scene);
  const repeats = Math.ceil((3600 * sound.rate) / sound.samples.length);
  const [recording, modelFile] = [join(scratch, 'hour.wav'), join(scratch, 'hour.model')];
  await writeWav(recording, new Array(repeats).fill(sound));
  await model.save(modelFile);
  const command = [
    packagePath('dist/src/cli/main.js'),
    'sound',
    'recognize',
    '--model',
    modelFile,
    recording,
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', PRINT_USAGE, ...command], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  const usage = JSON.parse(stderr) as NodeJS.ResourceUsage;
  const seconds = (repeats * sound.samples.length) / sound.rate;
  const name = `recognize, an hour with ${stdout.split('\n').length - 1} events`;
  report(
    `${name}: speed on one core`,
    (1e6 * seconds) / (usage.userCPUTime + usage.systemCPUTime),
    '× real time',
    { atLeast: leastSpeed },
  );
  report(`${name}: peak memory`, (usage.maxRSS * 1024) / 1e6, 'MB', { atMost: mostMegabytes });
}
