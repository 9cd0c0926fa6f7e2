// A day of synthetic audio, sped up, through a launched room recognizer, locator, history and recorder.
// They are killed at random in the first half. The second is left in peace, since a restart would hide a leak.
// RSB_SOAK_SECONDS sets the length of the audio, and RSB_SOAK_SPEED how much faster than real time it is offered.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../../src/files/package.js';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { Database } from '../../../src/history/sql/database.js';
import { parseLocation } from '../../../src/history/sql/location.js';
import { connect, SoundChunk, SoundEvent } from '../../../src/index.js';
import { ComponentStatus } from '../../../src/payload/generated/messages.js';
import { Recording } from '../../../src/recording/recording.js';
import { delay } from '../../../src/schedule.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { megabytesIn, type Reading, readProcess } from '../history/gauges.js';
import {
  CHUNK_SECONDS,
  CLIP_MB,
  COMPONENTS,
  RECORDING_MB,
  sceneForArray,
  writeSystem,
} from '../history/soak-system.js';
import { median, report, reportSkipped } from '../report.js';
import { startRsbServer } from '../servers.js';

const SECONDS = Number(process.env.RSB_SOAK_SECONDS ?? 86_400);
const SPEED = Number(process.env.RSB_SOAK_SPEED ?? 20);
/** What a kill of the history may cost besides its time away. */
const LAST_SECOND_MS = 1000;
const ONSET_TOLERANCE = 0.5;

if (!(SECONDS >= 60 && SPEED > 0))
  throw new Error('RSB_SOAK_SECONDS must be 60 or more, and RSB_SOAK_SPEED above 0.');
if (!existsSync('/proc/self/fd')) {
  reportSkipped('soak', 'it needs Linux');
  process.exit();
}

const folder = mkdtempSync(join(tmpdir(), 'rsb-soak-'));
const [historyFolder, recordingFolder] = ['history', 'recording'].map((name) => join(folder, name));
for (const path of [historyFolder, recordingFolder]) mkdirSync(path);
const server = await startRsbServer();
const uri = `socket://127.0.0.1:${server.port}?server=0`;
await writeSystem(folder, uri);
const { chunks, onsets } = sceneForArray();

const bus = await connect(uri);
const states = new Map<string, ComponentStatus>();
/** Times of this process's clock. */
const outages: { name: string; pid: number; from: number; to: number }[] = [];
const named = new Map<string, { arrival: number; onset: number }>();
const epoch = Date.now() * 1000;
await bus.listen(
  '/launch/state',
  ({ data }) => {
    states.set(data.name, data);
    const outage = outages.findLast(({ name }) => name === data.name);
    if (outage?.to === Infinity && data.state === 'running' && data.pid !== outage.pid)
      outage.to = performance.now();
  },
  { type: ComponentStatus },
);
await bus.listen(
  SCOPES.soundEvents,
  ({ eventId, createTime }) =>
    void named.set(eventId, { arrival: performance.now(), onset: (createTime - epoch) / 1e6 }),
  { type: SoundEvent },
);

const launcher = spawn(
  process.execPath,
  [packagePath('dist/src/cli/main.js'), 'launch', 'soak.yaml', '--state-folder', 'state'],
  {
    cwd: folder,
    env: { ...process.env, RSB_CONFIG_FILES: devNull },
    stdio: ['ignore', 'ignore', 'inherit'],
  },
);
const launcherEnded = once(launcher, 'exit');
// Its components would outlive a SIGKILL.
process.on('exit', () => launcher.kill());

const isUp = (name: string): boolean =>
  states.get(name)?.state === 'running' &&
  !outages.some((outage) => outage.name === name && outage.to === Infinity);

async function allUp(): Promise<void> {
  for (const deadline = performance.now() + 120_000; !COMPONENTS.every(isUp); await delay(100)) {
    if (performance.now() > deadline)
      throw new Error(`The system is not up. See the logs in ${folder}/state.`);
  }
}

let played = 0;
const readings = new Map<string, (Reading & { played: number })[]>();
const disk = { history: 0, recording: 0 };

function measure(): void {
  const pids = {
    ...Object.fromEntries(COMPONENTS.map((name) => [name, states.get(name)?.pid])),
    launcher: launcher.pid,
    server: server.process.pid,
  };
  for (const [name, pid] of Object.entries(pids)) {
    const reading = pid && readProcess(pid);
    if (!readings.has(name)) readings.set(name, []);
    if (reading) readings.get(name)?.push({ ...reading, played });
  }
  disk.history = Math.max(disk.history, megabytesIn(historyFolder));
  disk.recording = Math.max(disk.recording, megabytesIn(recordingFolder));
}

/** In shuffled rounds, so that even a short run kills each. */
async function killAtRandom(): Promise<void> {
  const random = new Random(1);
  for (let round: string[] = []; ; ) {
    await delay(random.between(4000, 12_000));
    if (played > SECONDS / 2) return;
    if (round.length === 0) round = [...COMPONENTS];
    const [name] = round.splice(Math.floor(random.between(0, round.length)), 1);
    const pid = states.get(name)?.pid;
    if (!pid || !isUp(name)) continue;
    outages.push({ name, pid, from: performance.now(), to: Infinity });
    process.kill(pid, 'SIGKILL');
  }
}

/** The slowest listener sets the pace if it cannot take SPEED, and nothing is made up for afterwards. */
async function play(): Promise<void> {
  const informer = await bus.informer(SCOPES.audio, { type: SoundChunk });
  for (let index = 0, due = 0; played < SECONDS; played = ++index * CHUNK_SECONDS) {
    due = Math.max(due + (1000 * CHUNK_SECONDS) / SPEED, performance.now() - 100);
    if (due > performance.now()) await delay(due - performance.now());
    await informer.publish(chunks[index % chunks.length], { createTime: epoch + Math.round(played * 1e6) });
  }
}

await allUp();
const start = performance.now();
const gauge = setInterval(measure, 1000);
await Promise.all([play(), killAtRandom()]);
await allUp();
for (const name of ['recognizer', 'history'])
  await (await bus.remote(`/${name}/control`)).call('drain', undefined, { timeout: 600_000 });
clearInterval(gauge);
const restarts = [...states.values()].reduce((sum, { restarts }) => sum + restarts, 0);
report('audio', SECONDS / 3600, 'h');
report('speed', SECONDS / ((performance.now() - start) / 1000), '× real time');
launcher.kill();
await launcherEnded;
await bus.close();
server.process.kill();

report('kills', outages.length, '');
report('restarts without a kill', restarts - outages.length, '', { atMost: 0 });
report(
  'median time from a kill to running again',
  median(outages.map(({ from, to }) => (to - from) / 1000)) ?? 0,
  's',
);
for (const [name, all] of readings) {
  const typical = (key: keyof Reading, from: number): number =>
    median(
      all
        .filter(({ played }) => played >= from * SECONDS && played < (from + 0.1) * SECONDS)
        .map((reading) => reading[key]),
    );
  const peak = (key: keyof Reading): number => all.reduce((most, reading) => Math.max(most, reading[key]), 0);
  report(`${name}: peak memory`, peak('memory'), 'MB');
  for (const tenth of [6, 8, 9])
    report(`  in tenth ${tenth + 1} of the run`, typical('memory', tenth / 10), 'MB');
  report('  most open files', peak('files'), '');
  report('  growth from the seventh tenth to the last', typical('files', 0.9) - typical('files', 0.6), '', {
    atMost: 0,
  });
}

const database = new Database(parseLocation(join(historyFolder, 'sounds.db')), 'command');
const rows = await database.query('SELECT event_id, time FROM sounds');
const [{ clips }] = await database.query('SELECT sum(size) / 1e6 AS clips FROM clips');
await database.close();
report('most disk for the recording', disk.recording, 'MB', { atMost: RECORDING_MB });
report('most disk for the history, with clips and its log', disk.history, 'MB');
report('  clips at the end', Number(clips), 'MB', { atMost: CLIP_MB });

const stored = new Set(rows.map(({ event_id }) => event_id));
const lost = [...named].filter(([eventId]) => !stored.has(eventId)).map(([, sound]) => sound);
const wasAway = ({ arrival }: { arrival: number }): boolean =>
  outages.some(({ name, from, to }) => name === 'history' && arrival > from - LAST_SECOND_MS && arrival < to);
const lap = chunks.length * CHUNK_SECONDS;
const heardTenths = new Set([...named.values()].map(({ onset }) => Math.round(10 * onset)));
const nearby = Array.from({ length: 20 * ONSET_TOLERANCE + 1 }, (_, index) => index - 10 * ONSET_TOLERANCE);
const wasHeard = (onset: number): boolean =>
  nearby.some((step) => heardTenths.has(Math.round(10 * onset) + step));
/** For each sound of the scene, all its onsets. The last may still have been open at the end. */
const repeats = onsets.map((onset) =>
  Array.from({ length: Math.ceil((SECONDS - 5 - onset) / lap) }, (_, index) => index * lap + onset),
);
const [nameable, beyondModel] = [true, false].map((heard) =>
  repeats.filter((all) => all.some(wasHeard) === heard).flat(),
);
const unheard = nameable.filter((onset) => !wasHeard(onset));
report('sounds played', nameable.length + beyondModel.length, '');
report('  repeats of those that the small model never names', beyondModel.length, '');
report(
  '  others not named, in the half with kills',
  unheard.filter((onset) => onset < SECONDS / 2).length,
  '',
);
report('  others not named, in the other half', unheard.filter((onset) => onset >= SECONDS / 2).length, '');
report('sounds named', named.size, '');
report('  lost while the history was dead, or in the second before', lost.filter(wasAway).length, '');
report('  lost at other times', lost.filter((sound) => !wasAway(sound)).length, '', { atMost: 0 });
report('  rows beyond one for each', rows.length - (named.size - lost.length), '', { atMost: 0 });

const recording = await Recording.open(recordingFolder, console.error);
let recorded = 0;
for await (const { frame } of recording.events()) if (frame.scope === SCOPES.audio) recorded += CHUNK_SECONDS;
report(`audio read back from the recording's ${recording.parts.length} parts`, recorded, 's');
await recording.close();
rmSync(folder, { recursive: true });
