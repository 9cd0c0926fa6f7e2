// The socket transport beside nats-server with its Node client.
import { Rig } from '../bus/rig.js';
import { median, report, reportSkipped, type Target } from '../report.js';
import { hasNatsServer } from '../servers.js';

const ROUNDS = 5;

interface Comparison {
  name: string;
  unit: string;
  connections?: number;
  target?: Target;
  measure(rig: Rig): Promise<number>;
}

const COMPARISONS: Comparison[] = [
  {
    name: '64 B',
    unit: 'events/s',
    target: { atLeast: 1 },
    measure: (rig) => rig.deliveriesPerSecond(64, 1e6),
  },
  {
    name: '4 KiB',
    unit: 'events/s',
    target: { atLeast: 0.9 },
    measure: (rig) => rig.deliveriesPerSecond(4096, 1e5),
  },
  {
    name: 'RPC median',
    unit: 'µs',
    target: { atMost: 1 },
    measure: (rig) => rig.medianCallMicroseconds(5000),
  },
  {
    name: '50 subscribers, 64 B',
    unit: 'deliveries/s',
    connections: 50,
    measure: (rig) => rig.deliveriesPerSecond(64, 2e4),
  },
];

/** After one warm-up each, the two take turns, so that both meet the same load on the machine. */
async function compare({ name, unit, connections, target, measure }: Comparison): Promise<void> {
  const rigs = [await Rig.start('rsb', connections), await Rig.start('nats', connections)];
  const results: number[][] = [[], []];
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, rig] of rigs.entries()) results[index].push(await measure(rig));
  }
  for (const rig of rigs) rig.stop();
  const [ours, theirs] = results.map((values) => median(values.slice(1)));
  report(`${name}: rsb-node`, ours, unit);
  report(`${name}: NATS`, theirs, unit);
  report(`${name}: ratio`, ours / theirs, '×', target);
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
await measureMemory();
