// What `rsb hear` takes of a computer: from a microphone in real time, and over hours that are played fast.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../../../src/files/package.js';
import { delay } from '../../../src/schedule.js';
import { readSound, writeWav } from '../../../src/sound/index.js';
import { killAtExit } from '../children.js';
import { readProcess } from '../history/gauges.js';
import { scratch, sharedData } from '../learning/data.js';
import { report, reportSkipped } from '../report.js';
import { startRsbServer } from '../servers.js';

/** Until the code is compiled, and the store of recent sounds is full. */
const SETTLING_SECONDS = 180;
const MEASURED_SECONDS = 120;
const HOURS = Number(process.env.HOURS ?? 1);

/** Runs `rsb hear` as the server of a bus of its own, and notes its memory every second. */
async function hear(network: string, ...flags: string[]) {
  const vacant = await startRsbServer();
  vacant.process.kill();
  await once(vacant.process, 'exit');
  const words = ['hear', '--network', network, '--bus', `socket://127.0.0.1:${vacant.port}`, ...flags];
  const child = spawn(process.execPath, [packagePath('dist/src/cli/main.js'), ...words], {
    env: { ...process.env, PATH: scratch + delimiter + process.env.PATH, XDG_DATA_HOME: scratch },
    cwd: scratch,
    stdio: 'ignore',
  });
  killAtExit(child);
  const pid = child.pid as number;
  const memory: number[] = [];
  const ended = (async () => {
    for (; child.exitCode === null; await delay(1000)) memory.push(readProcess(pid)?.memory ?? 0);
    if (child.exitCode !== 0) throw new Error(`rsb ${words.join(' ')} has failed.`);
  })();
  const cpuSeconds = (): number => {
    const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15);
    return (Number(user) + Number(system)) / 100;
  };
  return { child, memory, ended, cpuSeconds };
}

async function live(network: string): Promise<void> {
  const card = fileURLToPath(new URL('../health/card.js', import.meta.url));
  writeFileSync(join(scratch, 'card'), 'busy');
  writeFileSync(join(scratch, 'arecord'), `#!/bin/sh\nexec '${process.execPath}' '${card}' card "$@"\n`, {
    mode: 0o755,
  });
  const { child, memory, ended, cpuSeconds } = await hear(network);
  await delay(1000 * SETTLING_SECONDS);
  const before = cpuSeconds();
  await delay(1000 * MEASURED_SECONDS);
  const share = (100 * (cpuSeconds() - before)) / MEASURED_SECONDS;
  child.kill();
  await ended;
  report('a microphone with a sound every 2 s: share of one core', share, '%', { atMost: 4 });
  report('the same: peak memory', Math.max(...memory), 'MB', { atMost: 150 });
}

async function fast(network: string, everyday: string): Promise<void> {
  const sound = await readSound(join(everyday, 'kitchen/strangers-1.flac'));
  const repeats = Math.ceil((3600 * HOURS * sound.rate) / sound.samples.length);
  await writeWav(join(scratch, 'day.wav'), Array(repeats).fill(sound));
  const { memory, ended } = await hear(network, '-f', 'day.wav', '--rate', '20');
  await ended;
  const [first, second] = [memory.slice(0, memory.length / 2), memory.slice(memory.length / 2)].map((half) =>
    half.reduce((a, b) => Math.max(a, b)),
  );
  report(`${HOURS} h at 20 times the speed: peak memory`, Math.max(first, second), 'MB');
  report('the same: peak of the second half over that of the first', second / first, '×', { atMost: 1.1 });
}

const [weights, everyday] = ['mn04', 'everyday'].map((name) => sharedData(name, 'hear'));
if (!existsSync('/proc/self/stat')) reportSkipped('hear', "needs Linux's /proc");
else if (weights && everyday) {
  await live(join(weights, 'mn04_as.pt'));
  if (HOURS > 0) await fast(join(weights, 'mn04_as.pt'), everyday);
}
