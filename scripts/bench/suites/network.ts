// The pretrained network on our own kernels, beside ONNX Runtime on the same weights in the same run.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { env, InferenceSession, Tensor } from 'onnxruntime-web';
import { tabulate, transpose } from '../../../src/sound/dsp/matrix.js';
import { indices } from '../../../src/sound/dsp/statistics.js';
import { analyserOf } from '../../../src/sound/features/pretrained/analyser.js';
import { readNetwork } from '../../../src/sound/features/pretrained/file.js';
import { mobileNetOf } from '../../../src/sound/features/pretrained/store.js';
import { sharedData } from '../learning/data.js';
import { median, report } from '../report.js';

const ROUNDS = 15;
const STARTS = 5;

/** The median CPU time of each job in milliseconds. They take turns, so that a busy machine slows all alike. */
async function timesOf(jobs: (() => unknown)[], repeats: number): Promise<number[]> {
  const times: number[][] = jobs.map(() => []);
  for (let round = -ROUNDS; round < ROUNDS; round++) {
    for (const [index, job] of jobs.entries()) {
      const before = process.cpuUsage();
      for (let repeat = 0; repeat < repeats; repeat++) await job();
      const { user, system } = process.cpuUsage(before);
      if (round >= 0) times[index].push((user + system) / 1000 / repeats);
    }
  }
  return times.map(median);
}

/** In a fresh process: the CPU time to the first answer, and the peak memory after a hundred, both beyond Node's own. */
function startUp(checkpoint: string): { milliseconds: number; megabytes: number } {
  const moduleOf = (name: string): string =>
    JSON.stringify(new URL(`../../../src/sound/features/pretrained/${name}.js`, import.meta.url));
  const program = `
    const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
    const [before, memory] = [cpu(), process.memoryUsage.rss()];
    const [{ readNetwork }, { analyserOf }] = await Promise.all([import(${moduleOf('file')}), import(${moduleOf('analyser')})]);
    const analyse = analyserOf(await readNetwork(process.argv[1]));
    const sound = { rate: 32000, samples: new Float32Array(48000).map((_, i) => Math.sin(i * i)) };
    analyse(sound);
    const milliseconds = cpu() - before;
    let peak = 0;
    for (let i = 0; i < 100; i++) peak = Math.max(peak, (analyse(sound), process.memoryUsage.rss()));
    console.log(JSON.stringify({ milliseconds, megabytes: (peak - memory) / 1e6 }));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', program, checkpoint]).toString(),
  );
}

const folder = sharedData('mn04', 'network');
if (folder) {
  const checkpoint = join(folder, 'mn04_as.pt');
  const starts = indices(STARTS).map(() => startUp(checkpoint));
  report(
    'CPU time to load the code and the weights, and answer once',
    median(starts.map((each) => each.milliseconds)),
    'ms',
    { atMost: 300 },
  );
  report('peak memory on top of Node', median(starts.map((each) => each.megabytes)), 'MB', { atMost: 40 });

  const network = await readNetwork(checkpoint);
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(readFileSync(join(folder, 'mn04_as.onnx')), {
    externalData: [{ path: 'mn04_as.onnx.data', data: readFileSync(join(folder, 'mn04_as.onnx.data')) }],
  });
  for (const seconds of [1.5, 10]) {
    const spectrogram = tabulate(100 * seconds, 128, (frame, band) => Math.sin(0.37 * band + 0.11 * frame));
    const spec = new Tensor('float32', transpose(spectrogram).values, [1, 1, 128, spectrogram.rows]);
    const jobs = [() => mobileNetOf(network).run(spectrogram), () => session.run({ spec })];
    const [ours, theirs] = await timesOf(jobs, Math.ceil(20 / seconds));
    report(`${seconds} s of sound: our kernels`, ours, 'ms');
    report(`${seconds} s of sound: onnxruntime-web`, theirs, 'ms');
    report(`${seconds} s of sound: ours over theirs`, ours / theirs, '×', { atMost: 1.2 });
  }
  const [analyse, sound] = [
    analyserOf(network),
    { rate: 48_000, samples: new Float32Array(72_000).map(Math.random) },
  ];
  report(
    '1.5 s at 48 kHz, with resampling and spectrogram',
    (await timesOf([() => analyse(sound)], 10))[0],
    'ms',
  );
}
