// Whether the console's memory stays flat under a flood of audio, sounds and camera pictures.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { chromium, type Page } from 'playwright-core';
import { blockToChunk } from '../../../src/audio/chunk.js';
import { packagePath } from '../../../src/files/package.js';
import { type Bus, connect, SoundChunk, SoundEvent } from '../../../src/index.js';
import { report, reportSkipped } from '../report.js';

const CHROMIUM = process.env.CHROMIUM_BIN ?? '/usr/bin/chromium';
const OFFLINE = [
  '--disable-background-networking',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost',
];
const RATE = 48_000;
/** Each round is a second of audio, a sound and a camera picture. */
const ROUNDS = 500;
/** The length at which the page's lists stop growing. */
const FULL = 100;
const MIB = 2 ** 20;

async function robot(bus: Bus): Promise<(rounds: number) => Promise<void>> {
  const noise = blockToChunk({ samples: new Float32Array(RATE).map(() => Math.random() / 10), rate: RATE });
  const picture = new Uint8Array(MIB);
  const audio = await bus.informer('/nao/audio/all', { type: SoundChunk });
  const segments = await bus.informer('/nao/audition/segment', { type: SoundChunk });
  const sounds = await bus.informer('/nao/audition/soundevent', { type: SoundEvent });
  const camera = await bus.informer('/camera');
  let count = 0;
  return async (rounds) => {
    for (const end = count + rounds; count < end; count++) {
      const createTime = 1e15 + 1e6 * count;
      const segment = await segments.publish(noise, { causes: [await audio.publish(noise, { createTime })] });
      await sounds.publish({ name: `sound ${count % 20}`, duration: 0.5 }, { createTime, causes: [segment] });
      await camera.publish(picture);
      await setTimeout(20);
    }
  };
}

/** The JavaScript heap and its buffers in MiB, and the DOM nodes, after collecting garbage. */
async function footprint(page: Page): Promise<{ memory: number; nodes: number }> {
  const session = await page.context().newCDPSession(page);
  for (let pass = 0; pass < 2; pass++) await session.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
  const { nodes } = await session.send('Memory.getDOMCounters');
  await session.detach();
  return { memory: (usedSize + backingStorageSize) / MIB, nodes };
}

/** Compares the page when a list has just filled with the page many rounds later. */
async function measureList(
  page: Page,
  name: string,
  flood: (rounds: number) => Promise<void>,
): Promise<void> {
  const rows = page.locator(`section[aria-label="${name}"] li`);
  const settledAfter = async (rounds: number): ReturnType<typeof footprint> => {
    await flood(rounds);
    // Events that are still on their way would count as memory.
    for (let last = '', text = ' '; text !== last; await setTimeout(700))
      [last, text] = [text, await rows.first().innerText()];
    return footprint(page);
  };
  for (let round = 0; round < ROUNDS && (await rows.count()) < FULL; round += 25) await flood(25);
  const before = await settledAfter(25);
  const after = await settledAfter(ROUNDS);
  report(`${name}: page memory with a full list`, before.memory, 'MiB');
  report(`${name}: that, ${ROUNDS} rounds later`, after.memory / before.memory, '×', { atMost: 1.15 });
  report(`${name}: DOM nodes, likewise`, after.nodes / before.nodes, '×', { atMost: 1.15 });
}

async function measure(bus: Bus, url: string, pid: number | undefined): Promise<void> {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: OFFLINE });
  try {
    const flood = await robot(bus);
    const page = await browser.newPage();
    await page.goto(url);
    await page.getByText('No audio').waitFor();
    await measureList(page, 'Sounds', flood);
    await page.getByRole('link', { name: 'Bus', exact: true }).click();
    await page.getByRole('treeitem', { name: /^nao/ }).click();
    await measureList(page, 'Events', flood);
    const status = `/proc/${pid}/status`;
    const peak = existsSync(status) ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8')) : null;
    if (peak) report('rsb web: peak memory', Number(peak[1]) / 1024, 'MiB');
  } finally {
    await browser.close();
  }
}

if (existsSync(CHROMIUM)) {
  const bus = await connect('socket://127.0.0.1:0?server=1');
  const args = [packagePath('dist/src/cli/main.js'), 'web', `${bus.urls[0]}?server=0`, '--port', '0'];
  const web = spawn(process.execPath, [...args, '--log-level', 'warn'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    await measure(bus, String(await once(web.stdout, 'data')).trim(), web.pid);
  } finally {
    web.kill();
    await once(web, 'exit');
    await bus.close();
  }
} else {
  reportSkipped('The console', 'CHROMIUM_BIN must name Chromium');
}
