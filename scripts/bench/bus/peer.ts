// One publisher, subscriber or caller in a process of its own, directed by the suite.
import { dataViewOf } from '../../../src/bytes.js';
import { delay } from '../../../src/schedule.js';
import { percentile } from '../report.js';
import { type Client, openClient, type System, type Topic } from './clients.js';

export type Task =
  | { verb: 'subscribe'; connections: number }
  | { verb: 'receive'; count: number }
  | { verb: 'publish'; size: number; count: number }
  | { verb: 'serve' }
  | { verb: 'call'; count: number }
  /** Notes the delay of each event. The handler takes `pause` milliseconds. */
  | { verb: 'watch'; topic: Topic; pause: number }
  | { verb: 'sense'; topic: Topic; size: number; hertz: number; count: number }
  /** A percentile of the delays noted since the last time, once there are `count`. */
  | { verb: 'delay'; topic: Topic; fraction: number; count: number };

const system = process.argv[2] as System;
const port = Number(process.argv[3]);
const client = await openClient(system, port);

let received = 0;
let awaited: { total: number; resolve(total: number): void } | undefined;

function countDelivery(): void {
  if (++received === awaited?.total) awaited.resolve(received);
}

async function callsPerSecond(caller: Client, count: number): Promise<number> {
  const payload = new Uint8Array(64);
  const start = performance.now();
  for (let call = 0; call < count; call++) await caller.callEcho(payload);
  return count / ((performance.now() - start) / 1000);
}

/** One clock for all processes of a machine. */
const milliseconds = (): number => Number(process.hrtime.bigint()) / 1e6;

const delays: Record<Topic, number[]> = { events: [], camera: [], ticks: [] };

function watch(topic: Topic, pause: number): Promise<void> {
  return client.subscribe(topic, (payload) => {
    delays[topic].push(milliseconds() - dataViewOf(payload).getFloat64(0));
    return pause > 0 ? delay(pause) : undefined;
  });
}

async function sense({ topic, size, hertz, count }: Task & { verb: 'sense' }): Promise<void> {
  const publish = await client.sensor(topic);
  const payload = new Uint8Array(size);
  const start = milliseconds();
  for (let sent = 0; sent < count; sent++) {
    const early = start + (sent * 1000) / hertz - milliseconds();
    if (early > 0) await delay(early);
    dataViewOf(payload).setFloat64(0, milliseconds());
    publish(payload);
  }
}

async function perform(task: Task): Promise<unknown> {
  switch (task.verb) {
    case 'subscribe':
      await client.subscribe('events', countDelivery);
      for (let more = 1; more < task.connections; more++)
        await (await openClient(system, port)).subscribe('events', countDelivery);
      return undefined;
    case 'receive':
      if (received < task.count) {
        await new Promise((resolve) => {
          awaited = { total: task.count, resolve };
        });
      }
      received -= task.count;
      return undefined;
    case 'publish':
      return client.publishMany(new Uint8Array(task.size), task.count);
    case 'serve':
      return client.serveEcho();
    case 'call':
      return callsPerSecond(client, task.count);
    case 'watch':
      return watch(task.topic, task.pause);
    case 'sense':
      return sense(task);
    case 'delay':
      while (delays[task.topic].length < task.count) await delay(10);
      return percentile(delays[task.topic].splice(0), task.fraction);
  }
}

process.on('message', async (tasks: Task[]) => {
  const [first] = await Promise.all(tasks.map(perform));
  process.send?.(Number(first ?? 0));
});
process.on('disconnect', () => process.exit());
process.send?.(client.port);
