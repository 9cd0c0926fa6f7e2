// Asking and storing with ten million rows in SQLite. RSB_BENCH_HISTORY names a file in which to keep the table.
import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../../../src/files/package.js';
import { connect, SoundEvent } from '../../../src/index.js';
import {
  HistoryQuery,
  type HistoryQueryFields,
  type SoundCounts,
} from '../../../src/payload/generated/messages.js';
import { delay } from '../../../src/schedule.js';
import { killAtExit } from '../children.js';
import { DAYS, ensureLargeTable, ROWS } from '../history/large-table.js';
import { startRsb } from '../recording/command.js';
import { median, report, reportSkipped } from '../report.js';
import { startRsbServer } from '../servers.js';

const RUNS = 7;
const QUICK = { atMost: 200 };
const PATIENT = { timeout: 600_000 };
const DAY = { since: '2024-02-01 00:00Z', until: '2024-02-02 00:00Z' };
const [RATE, SECONDS, BURST] = [2000, 10, 40_000];

const folder = mkdtempSync(join(tmpdir(), 'rsb-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const file = process.env.RSB_BENCH_HISTORY ?? join(folder, 'sounds.db');
await ensureLargeTable(file);
report(
  `file of ${ROWS.toLocaleString('en')} sounds in ${DAYS} days`,
  statSync(file).size / ROWS,
  'bytes a sound',
);

async function milliseconds(work: () => unknown): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}

const run = (program: string, ...args: string[]) => promisify(execFile)(program, args);

const server = await startRsbServer();
const uri = `socket://127.0.0.1:${server.port}?server=0`;
const history = startRsb('run', 'history', '--database', file, '-i', uri);
killAtExit(history.child);
await history.printed('running');
const bus = await connect(uri);
const control = await bus.remote('/history/control');
const ask = (method: string, query: HistoryQueryFields) =>
  control.call(method, HistoryQuery.create(query), PATIENT);

const questions: [string, string, HistoryQueryFields][] = [
  ['latest page', 'sounds', {}],
  ['latest page of two labels', 'sounds', { label: ['sound-1', 'sound-2'] }],
  ['latest page of a rare label', 'sounds', { label: ['rare'] }],
  ['latest page of a rare source', 'sounds', { source: ['/nao/audio/all/rare'] }],
  ['latest page of all sources, named', 'sounds', { source: ['/nao'] }],
  ['one day by hour, of one source', 'counts', { ...DAY, by: 'hour', source: ['/nao/audio/all/1'] }],
];
for (const [name, method, query] of questions)
  report(`on the bus: ${name}`, await milliseconds(() => ask(method, query)), 'ms', QUICK);
const counting = await milliseconds(() => ask('counts', { ...DAY, by: 'hour' }));
report('on the bus: one day by hour', counting, 'ms', QUICK);
if (spawnSync('sqlite3', ['-version']).status === 0) {
  const sql =
    "SELECT substr(time, 1, 13), label, count(*) FROM sounds WHERE time >= '2024-02-01' AND time < '2024-02-02' GROUP BY 1, 2";
  report(
    '  over the time of GROUP BY in sqlite3',
    counting / (await milliseconds(() => run('sqlite3', file, sql))),
    '×',
  );
} else reportSkipped('  over the time of GROUP BY in sqlite3', 'sqlite3 is not installed');

const command = (...args: string[]) =>
  milliseconds(() =>
    run(process.execPath, packagePath('dist/src/cli/main.js'), 'history', '--database', file, ...args),
  );
report('node alone, start to exit', await milliseconds(() => run(process.execPath, '-e', '')), 'ms');
report('rsb history, start to exit: latest page', await command(), 'ms', QUICK);
report(
  'rsb history, start to exit: one day by hour',
  await command('--since', DAY.since, '--until', DAY.until, '--by', 'hour'),
  'ms',
  QUICK,
);

const informer = await bus.informer('/nao/audition/soundevent', { type: SoundEvent });
const since = new Date().toISOString();
const publish = (index: number) =>
  informer.publish({
    name: `sound-${index % 11}`,
    confidence: 0.9,
    duration: 0.5,
    source: '/nao/audio/all/1/',
  });

let start = performance.now();
for (let index = 0; index < RATE * SECONDS; index++) {
  if (index % 20 === 0) await delay(Math.max(0, start + (1000 * index) / RATE - performance.now()));
  await publish(index);
}
start = performance.now();
await control.call('drain', undefined, PATIENT);
report(
  `after ${SECONDS} s at ${RATE} sounds a second, the last is stored in`,
  performance.now() - start,
  'ms',
  { atMost: 1000 },
);
start = performance.now();
for (let index = 0; index < BURST; index++) await publish(index);
await control.call('drain', undefined, PATIENT);
report('storing a burst', BURST / ((performance.now() - start) / 1000), 'sounds/s', { atLeast: RATE });
const { counts } = (await ask('counts', { since })) as SoundCounts;
report(
  'sounds lost',
  counts.reduce((left, { count }) => left - count, RATE * SECONDS + BURST),
  '',
  { atMost: 0 },
);

await control.call('terminate');
const { cpuSeconds, memory } = await history.usage();
report('CPU of the whole run, a sound stored', (1e6 * cpuSeconds) / (RATE * SECONDS + BURST), 'µs');
report('peak memory', memory, 'MB');
await bus.close();
server.process.kill();
