// One publisher, subscriber or caller in a process of its own, directed by the suite.
import { median } from '../report.js';
import { type Client, openClient, type System } from './clients.js';

export type Task =
  | { verb: 'subscribe'; connections: number }
  | { verb: 'receive'; count: number }
  | { verb: 'publish'; size: number; count: number }
  | { verb: 'serve' }
  | { verb: 'call'; count: number };

const system = process.argv[2] as System;
const port = Number(process.argv[3]);
const client = await openClient(system, port);

let received = 0;
let awaited: { total: number; resolve(total: number): void } | undefined;

function countDelivery(): void {
  if (++received === awaited?.total) awaited.resolve(received);
}

async function medianRoundTrip(caller: Client, count: number): Promise<number> {
  const payload = new Uint8Array(64);
  const microseconds: number[] = [];
  for (let call = 0; call < count; call++) {
    const start = performance.now();
    await caller.callEcho(payload);
    microseconds.push((performance.now() - start) * 1000);
  }
  return median(microseconds);
}

async function perform(task: Task): Promise<unknown> {
  switch (task.verb) {
    case 'subscribe':
      await client.subscribe(countDelivery);
      for (let more = 1; more < task.connections; more++)
        await (await openClient(system, port)).subscribe(countDelivery);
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
      return medianRoundTrip(client, task.count);
  }
}

process.on('message', async (task: Task) => process.send?.(Number((await perform(task)) ?? 0)));
process.on('disconnect', () => process.exit());
process.send?.(0);
