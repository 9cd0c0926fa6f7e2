// Breaks a running system in ten ways, and mends it: how soon does `rsb health` give the right cause, and clear?
import { spawn, spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blockToChunk } from '../../../src/audio/chunk.js';
import { resample } from '../../../src/audio/resample.js';
import { MARKS, SCOPES } from '../../../src/hearing/scopes.js';
import { connect, SoundChunk } from '../../../src/index.js';
import { SYNTHETIC_LABELS, synthesizeScene } from '../../../src/sound/synthetic/synthesize.js';
import { killAtExit } from '../children.js';
import type { CardState } from '../health/card.js';
import { System } from '../health/system.js';
import { report, reportSkipped } from '../report.js';

const TARGET = { atMost: 15 };
const OVERLOAD_STREAMS = Number(process.env.STREAMS ?? 400);
const DISK_BYTES = 4 * 2 ** 20;

// A small disk needs a mount namespace, which ends with the benchmark.
if (!process.env.OWN_MOUNTS && spawnSync('unshare', ['-rm', 'true']).status === 0) {
  const env = { ...process.env, OWN_MOUNTS: '1' };
  process.exit(spawnSync('unshare', ['-rm', ...process.argv], { env, stdio: 'inherit' }).status ?? 1);
}
const system = new System();
const mount = ['-t', 'tmpfs', '-o', `size=${DISK_BYTES}`, 'none', system.disk];
const hasSmallDisk = process.env.OWN_MOUNTS && spawnSync('mount', mount).status === 0;
await system.start('busy');
const bus = await connect(system.uri, { onError() {} });
const recognizer = await bus.remote('/recognizer/control');

interface Fault {
  name: string;
  /** The component that must be named, and what must be said of it. */
  shows: [component: string, cause: RegExp];
  /** Causes it, and gives what mends it. */
  cause(): Promise<() => unknown> | (() => unknown);
  lacks?: string | false;
}

const card = (state: CardState) => () => {
  system.setCard(state);
  return () => system.setCard('busy');
};

/** More live streams than the recognizer can hear, each full of sounds. */
async function overload(): Promise<() => unknown> {
  const { samples, rate } = resample(synthesizeScene(SYNTHETIC_LABELS, 2).sound, 16_000);
  const chunkOf = (second: number): SoundChunk =>
    blockToChunk({ samples: samples.subarray(second * rate, (second + 1) * rate), rate, channels: 1 });
  const chunks = Array.from({ length: Math.floor(samples.length / rate) }, (_, second) => chunkOf(second));
  const informers = await Promise.all(
    Array.from({ length: OVERLOAD_STREAMS }, (_, index) =>
      bus.informer(`${SCOPES.audio}extra${index}`, { type: SoundChunk, live: { maxAge: 10_000 } }),
    ),
  );
  const start = 1000 * Date.now();
  const end = blockToChunk({ samples: new Float32Array(), rate, channels: 1 });
  let [second, mended] = [0, false];
  setInterval(() => {
    // The end is marked again and again, since live events are dropped while the backlog lasts.
    const [chunk, userInfos] = mended ? [end, { [MARKS.end]: '1' }] : [chunks[second % chunks.length], {}];
    const createTime = start + 1e6 * second++;
    for (const informer of informers) void informer.publish(chunk, { createTime, userInfos });
  }, 1000);
  return () => {
    mended = true;
  };
}

const FAULTS: Fault[] = [
  { name: 'microphone unplugged', shows: ['microphone', /No such device/], cause: card('unplugged') },
  { name: 'microphone muted', shows: ['microphone|recognizer', /muted/], cause: card('muted') },
  { name: 'microphone frozen', shows: ['microphone', /no audio|stall|nothing/i], cause: card('frozen') },
  {
    name: 'microphone at 40 for 48 kHz',
    shows: ['microphone|recognizer', /sample rate/],
    cause: card('wrong-rate'),
  },
  {
    name: 'recognizer paused',
    shows: ['recognizer', /paused/],
    cause: () => recognizer.call('pause').then(() => () => recognizer.call('resume')),
  },
  {
    name: 'recognizer frozen',
    shows: ['recognizer', /does not answer/],
    cause() {
      system.processes.recognizer.kill('SIGSTOP');
      return () => system.processes.recognizer.kill('SIGCONT');
    },
  },
  {
    name: 'recognizer killed',
    shows: ['recognizer', /killed/],
    cause() {
      system.processes.recognizer.kill('SIGKILL');
      return () => system.run('recognizer');
    },
  },
  {
    name: 'database locked',
    shows: ['history', /lock/],
    lacks: spawnSync('sqlite3', ['-version']).status !== 0 && 'needs sqlite3',
    cause() {
      const shell = spawn('sqlite3', [join(system.disk, 'sounds.db')]);
      killAtExit(shell);
      shell.stdin.write('.timeout 5000\nbegin immediate;\n');
      return () => shell.stdin.end();
    },
  },
  {
    name: 'disk full',
    shows: ['history', /disk.* full|no space/i],
    lacks: !hasSmallDisk && 'needs "unshare -rm", to mount a small disk',
    cause() {
      const filler = join(system.disk, 'filler');
      try {
        writeFileSync(filler, new Uint8Array(DISK_BYTES));
      } catch {
        // It is meant not to fit.
      }
      return () => rmSync(filler);
    },
  },
  { name: 'recognizer overloaded', shows: ['recognizer', /does not keep up/], cause: overload },
];

for (const { name, shows, cause, lacks } of FAULTS.filter(({ name }) =>
  name.match(process.env.FAULTS ?? ''),
)) {
  if (lacks) {
    reportSkipped(name, lacks);
    continue;
  }
  const mend = await cause();
  const seconds = await system.secondsUntil((all) =>
    all.some(({ name, problem }) => name.match(shows[0]) && problem?.match(shows[1])),
  );
  report(`${name}: shows after`, seconds, 's', TARGET);
  for (const { name, problem } of await system.health()) if (problem) console.log(`    ${name}: ${problem}`);
  await mend();
  const cleared = await system.secondsUntil((all) => all.length === 3 && all.every(({ ok }) => ok));
  report(`${name}: clears after`, cleared, 's');
  if (cleared < Infinity) continue;
  console.error(await system.health());
  process.exit(1);
}
process.exit();
