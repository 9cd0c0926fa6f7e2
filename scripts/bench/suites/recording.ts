import { mkdtemp, rm, stat, truncate } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connect } from '../../../src/index.js';
import { Recording } from '../../../src/recording/recording.js';
import { summarize } from '../../../src/recording/summary.js';
import { startRsb, type Usage } from '../recording/command.js';
import { AUDIO_SCOPE, CHUNK, CHUNK_MS, writeAudioRecording } from '../recording/synthetic.js';
import { median, percentile, report } from '../report.js';

const folder = await mkdtemp(join(tmpdir(), 'rsb-bench-'));
const bus = await connect('socket://127.0.0.1:0?server=1', { onError: () => {} });
const uri = (scope = ''): string => `${bus.urls[0]}${scope}?server=0`;
const informer = await bus.informer(AUDIO_SCOPE);

async function reading<Result>(
  path: string,
  work: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  const recording = await Recording.open(path, () => {});
  return work(recording).finally(() => recording.close());
}

async function timing(rate: number): Promise<void> {
  const path = join(folder, 'timing.mcap');
  await writeAudioRecording(path, 3 * rate);
  const times: number[] = [];
  const listener = await bus.listen(AUDIO_SCOPE, ({ sendTime }) => void times.push(sendTime / 1000));
  await startRsb('replay', path, uri(), '--rate', String(rate)).usage();
  await listener.close();
  const errors = times.map((time, index) => time - times[0] - (index * CHUNK_MS) / rate);
  const gapErrors = errors.slice(1, 11).map((error, index) => Math.abs(error - errors[index]));
  report(`replay at ${rate}×: worst error of the first ten gaps`, Math.max(...gapErrors), 'ms', {
    atMost: 5,
  });
  report(
    `replay at ${rate}×: 99th percentile of the timing error`,
    percentile(errors.map(Math.abs), 0.99),
    'ms',
  );
  const drift = Math.abs(median(errors.slice(-25)) - median(errors.slice(0, 25)));
  report(`replay at ${rate}×: drift over 3 s`, drift, 'ms', { atMost: 1 });
}

async function lossToKill(after: number): Promise<number> {
  const path = join(folder, `killed-${after}.mcap`);
  const recorder = startRsb('record', '-o', path, uri(AUDIO_SCOPE));
  await recorder.printed('recording');
  for (const end = Date.now() + after; Date.now() < end; await setTimeout(5)) await informer.publish(CHUNK);
  recorder.child.kill('SIGKILL');
  const killed = Date.now();
  await recorder.usage().catch(() => {});
  return reading(path, async ({ start, duration }) => killed - (start + duration) / 1000);
}

/** Publishes as fast as the recorder takes it. */
async function flood(count: number): Promise<Usage> {
  const path = join(folder, 'flood.mcap');
  const recorder = startRsb('record', '--force', '-o', path, uri(AUDIO_SCOPE));
  await recorder.printed('recording');
  for (let index = 0; index < count; index++) await informer.publish(CHUNK);
  for (let size = -1; size !== (await stat(path)).size; await setTimeout(700)) size = (await stat(path)).size;
  recorder.child.kill('SIGINT');
  const usage = await recorder.usage();
  report(`record ${count} chunks at full speed: lost`, count - (await reading(path, summarize)).events, '', {
    atMost: 0,
  });
  return usage;
}

function compare(name: string, [usual, tenfold]: Usage[], extraEvents: number): void {
  report(`${name}: peak memory`, usual.memory, 'MB');
  report(`${name}: peak memory at ten times the size`, tenfold.memory / usual.memory, '×', { atMost: 1.5 });
  report(`${name}: events per second of CPU`, extraEvents / (tenfold.cpuSeconds - usual.cpuSeconds), '');
}

async function seeking(name: string, path: string): Promise<void> {
  const opening = performance.now();
  await reading(path, async (recording) => {
    report(`${name}: opening`, performance.now() - opening, 'ms');
    const times: number[] = [];
    for (let step = 0; step < 21; step++) {
      const start = performance.now();
      await recording.events((((step * 13) % 21) / 21) * recording.duration).next();
      times.push(performance.now() - start);
    }
    report(`${name}: median seek`, median(times), 'ms', { atMost: 20 });
  });
}

try {
  for (const rate of [0.5, 1, 2]) await timing(rate);
  const losses = [await lossToKill(700), await lossToKill(850), await lossToKill(970)];
  report('worst loss to SIGKILL', Math.max(...losses), 'ms', { atMost: 1000 });
  compare('record 10 minutes of audio', [await flood(30_000), await flood(300_000)], 270_000);

  const [usual, long] = [join(folder, 'usual.mcap'), join(folder, 'long.mcap')];
  await writeAudioRecording(usual, 600);
  await writeAudioRecording(long, 6000);
  const both = async (args: (path: string) => string[]): Promise<Usage[]> => [
    await startRsb(...args(usual)).usage(),
    await startRsb(...args(long)).usage(),
  ];
  compare(
    'replay 10 minutes of audio',
    await both((path) => ['replay', path, uri(), '--rate', '1e6']),
    270_000,
  );
  const wav = join(folder, 'out.wav');
  compare(
    'export 10 minutes as WAV',
    await both((path) => ['recording', 'wav', path, '--force', '-o', wav]),
    270_000,
  );
  await seeking('100 minutes', long);
  await truncate(long, (await stat(long)).size - 1);
  await seeking('100 minutes, cut off', long);
} finally {
  await bus.close();
  await rm(folder, { recursive: true });
}
