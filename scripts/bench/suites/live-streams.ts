// How many live 48 kHz streams one set of components sustains over NATS. The server and the robots, which this
// process stands in for, run on the same machine. Each robot sends 20 ms chunks and hears a sound every 10 s.
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '../../../src/event/clock.js';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { type Bus, connect, SoundChunk, SoundEvent } from '../../../src/index.js';
import { Random } from '../../../src/sound/dsp/random.js';
import {
  fanNoise,
  mixInto,
  SYNTHETIC_LABELS,
  synthesizeSound,
} from '../../../src/sound/synthetic/synthesize.js';
import { CHUNK_SECONDS, chunksOf } from '../hearing/audio.js';
import { LAYOUTS, Stages, syntheticModel } from '../hearing/stages.js';
import { percentile, report, reportSkipped } from '../report.js';
import { hasNatsServer, startNatsServer } from '../servers.js';

const PERIOD = 10;
const SECONDS = 20;
const HANG_OVER = 0.5;
/** A load is sustained if every sound is named on its robot's scope, 95% of them within this many milliseconds. */
const PROMPT = 500;
const COUNTS = process.env.BENCH_STREAMS?.split(',').map(Number) ?? [50, 100, 150, 200, 300, 400];

const random = new Random(1);
const loops = SYNTHETIC_LABELS.map((label) => {
  const samples = fanNoise(PERIOD, 0.01, random);
  mixInto(samples, synthesizeSound(label, random, 0.4), 0);
  return chunksOf(samples);
});

/** Robots begin at different places in the quiet of their loop, so each meets its sound twice. */
async function stream(bus: Bus, count: number): Promise<void> {
  const robots = await Promise.all(
    Array.from({ length: count }, async (_, robot) => ({
      informer: await bus.informer(`${SCOPES.audio}${robot}/`, { type: SoundChunk }),
      loop: loops[robot % loops.length],
      first: Math.round((2 + (7 * robot) / count) / CHUNK_SECONDS),
    })),
  );
  const start = now();
  for (let index = 0; index < SECONDS / CHUNK_SECONDS; index++) {
    const createTime = start + index * CHUNK_SECONDS * 1e6;
    await sleep(Math.max(0, (createTime - now()) / 1000 + CHUNK_SECONDS * 1000));
    for (const { informer, loop, first } of robots) {
      await informer.publish(loop[(first + index) % loop.length], { createTime });
    }
  }
}

async function sustains(uri: string, model: string, count: number): Promise<boolean> {
  const stages = await Stages.start(LAYOUTS['three stages'], uri, model);
  const bus = await connect(uri);
  const delays: number[] = [];
  await bus.listen(
    SCOPES.soundEvents,
    ({ scope, data, createTime, receiveTime }) => {
      const robot = Number(scope.slice(SCOPES.soundEvents.length, -1));
      if (data.ranking[0].name !== SYNTHETIC_LABELS[robot % loops.length]) return;
      delays.push((receiveTime - createTime) / 1000 - 1000 * (data.duration + HANG_OVER));
    },
    { type: SoundEvent },
  );
  const before = stages.cpuSeconds();
  await stream(bus, count);
  await stages.drain(bus);
  const cores = (stages.cpuSeconds() - before) / SECONDS;
  await Promise.all([bus.close(), stages.stop()]);
  const [expected, delay] = [(count * SECONDS) / PERIOD, percentile(delays, 0.95) ?? Infinity];
  report(`${count} streams: sounds named correctly, of ${expected}`, delays.length, '');
  report(`${count} streams: 95% named within, from the end of the hang-over`, delay, 'ms', { atMost: 200 });
  report(`${count} streams: CPU of the three stages`, cores, 'cores');
  return delays.length === expected && delay <= PROMPT;
}

if (hasNatsServer()) {
  const model = await syntheticModel();
  const server = await startNatsServer();
  let most = 0;
  for (const count of COUNTS) {
    if (!(await sustains(`nats://127.0.0.1:${server.port}`, model, count))) break;
    most = count;
  }
  report('Live 48 kHz streams sustained over NATS', most, 'streams', { atLeast: 300 });
  server.process.kill();
} else {
  reportSkipped('Live 48 kHz streams sustained over NATS', 'nats-server is not installed');
}
