// The socket transport beside nats-server with its Node client, and beside Cyclone DDS.
import type { System } from '../bus/clients.js';
import { cycloneCalls, cycloneEvents, hasCyclone } from '../bus/cyclone.js';
import { Rig } from '../bus/rig.js';
import { median, report, reportSkipped, type Target } from '../report.js';
import { hasNatsServer } from '../servers.js';

const ROUNDS = 5;

interface Comparison {
  name: string;
  unit: string;
  connections?: number;
  /** Each round starts its own processes, with no warm-up. */
  fresh?: boolean;
  target?: Target;
  /** Measures it without a server's process too, and in Cyclone DDS, which has none either. */
  direct?: { target: Target; cyclone(): number };
  measure(rig: Rig): Promise<number>;
}

const flood = (size: number, count: number): Pick<Comparison, 'unit' | 'measure'> => ({
  unit: 'events/s',
  measure: (rig) => rig.deliveriesPerSecond(size, count),
});

const warmFlood = (size: number, count: number, atLeast: number): Omit<Comparison, 'name'> => ({
  ...flood(size, count),
  target: { atLeast: 1 },
  direct: { target: { atLeast }, cyclone: () => cycloneEvents(size) },
});

const COMPARISONS: Comparison[] = [
  { name: '64 B', ...warmFlood(64, 1e6, 2) },
  { name: '4 KiB', ...warmFlood(4096, 1e5, 2) },
  { name: '900 KiB', ...warmFlood(900 * 1024, 500, 3) },
  {
    name: 'calls',
    unit: 'calls/s',
    target: { atLeast: 1 },
    direct: { target: { atLeast: 2.5 }, cyclone: cycloneCalls },
    measure: (rig) => rig.callsPerSecond(5000),
  },
  { name: 'fresh processes, 4 KiB', ...flood(4096, 6e4), fresh: true },
  {
    name: 'delay beside a camera, 99th percentile',
    unit: 'ms',
    target: { atMost: 1 },
    measure: (rig) => rig.delayBesideCamera(3),
  },
  { name: '50 subscribers, 64 B', ...flood(64, 2e4), unit: 'deliveries/s', connections: 50 },
];

/** After one warm-up each, the systems take turns, so that all meet the same load on the machine. */
async function compare({
  name,
  unit,
  connections,
  fresh,
  target,
  direct,
  measure,
}: Comparison): Promise<void> {
  const systems: System[] = direct ? ['rsb', 'nats', 'direct'] : ['rsb', 'nats'];
  const sides = systems.map((system) => ({
    system,
    rig: undefined as Rig | undefined,
    results: [] as number[],
    cpuSeconds: [] as number[],
  }));
  const cpuOf = (rig: Rig): number => (process.platform === 'linux' ? rig.cpuSeconds() : Number.NaN);
  for (let round = fresh ? 1 : 0; round <= ROUNDS; round++) {
    for (const side of sides) {
      const rig = side.rig ?? (await Rig.start(side.system, connections));
      const before = cpuOf(rig);
      side.results.push(await measure(rig));
      side.cpuSeconds.push(cpuOf(rig) - before);
      if (fresh || round === ROUNDS) rig.stop();
      else side.rig = rig;
    }
  }
  const [ours, theirs, directly] = sides.map(({ results }) => median(results.slice(-ROUNDS)));
  const [ourCpu, theirCpu, directCpu] = sides.map(({ cpuSeconds }) => median(cpuSeconds.slice(-ROUNDS)));
  report(`${name}: rsb-node`, ours, unit);
  report(`${name}: NATS`, theirs, unit);
  report(`${name}: ratio`, ours / theirs, '×', target);
  report(`${name}: NATS's CPU time over ours`, theirCpu / ourCpu, '×');
  if (!direct) return;
  report(`${name}, direct: rsb-node`, directly, unit);
  report(`${name}, direct: ratio to NATS`, directly / theirs, '×', direct.target);
  report(`${name}, direct: NATS's CPU time over ours`, theirCpu / directCpu, '×');
  if (hasCyclone()) {
    const cyclone = direct.cyclone();
    report(`${name}: Cyclone DDS`, cyclone, unit);
    report(`${name}, direct: ratio to Cyclone DDS`, directly / cyclone, '×');
  } else reportSkipped(`${name}: Cyclone DDS`, 'it needs ddsperf, and a network namespace from unshare');
}

async function measureSlowListener(): Promise<void> {
  const rig = await Rig.start('rsb');
  const [healthy, slow] = await rig.delaysWithSlowListener(300);
  rig.stop();
  report('live camera: longest delay of a healthy listener', healthy, 'ms', { atMost: 100 });
  report('live camera: longest delay of the slow listener', slow, 'ms');
}

async function measureMemory(): Promise<void> {
  const rig = await Rig.start('rsb');
  const megabytes: number[] = [];
  for (let million = 0; million < 10; million++) {
    await rig.deliveriesPerSecond(64, 1e6);
    megabytes.push(rig.residentMegabytes());
  }
  rig.stop();
  const [early, late] = [megabytes.slice(0, 5), megabytes.slice(5)].map((values) => Math.max(...values));
  report('memory of all three processes, events 1 to 5 million', early, 'MB');
  report('memory of all three processes, events 6 to 10 million', late, 'MB');
  report('memory: second half over first', late / early, '×', { atMost: 1.1 });
}

if (hasNatsServer()) for (const comparison of COMPARISONS) await compare(comparison);
else reportSkipped('comparison with NATS', 'nats-server is not installed');
await measureSlowListener();
await measureMemory();
