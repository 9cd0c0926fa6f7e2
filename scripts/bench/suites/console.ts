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
/** Each round is a second of audio, a sound and a camera picture. The warm-up fills every list. */
const WARM_UP = 150;
const ROUNDS = 450;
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

async function measureView(
  page: Page,
  name: string,
  flood: (rounds: number) => Promise<void>,
): Promise<void> {
  await flood(WARM_UP);
  const before = await footprint(page);
  await flood(ROUNDS);
  const after = await footprint(page);
  report(`${name}: page memory after ${WARM_UP} sounds`, before.memory, 'MiB');
  report(`${name}: after ${WARM_UP + ROUNDS} / after ${WARM_UP}`, after.memory / before.memory, '×', {
    atMost: 1.15,
  });
  report(`${name}: DOM nodes, likewise`, after.nodes / before.nodes, '×', { atMost: 1.15 });
}

async function measure(bus: Bus, url: string, pid: number | undefined): Promise<void> {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: OFFLINE });
  try {
    const flood = await robot(bus);
    const page = await browser.newPage();
    await page.goto(url);
    await page.getByText('No audio').waitFor();
    await measureView(page, 'Hearing', flood);
    report('Hearing: sounds listed', await page.locator('.sounds li').count(), '', { atLeast: 100 });
    await page.getByRole('link', { name: 'Bus' }).click();
    await page.getByRole('treeitem').first().click();
    await measureView(page, 'Bus, showing every event', flood);
    report('Bus: events listed', await page.locator('.events li').count(), '', { atLeast: 100 });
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
