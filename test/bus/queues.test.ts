import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { QueueFullError, SlowConsumerError } from '../../src/index.js';
import { collect, openBus, serverBus } from '../support/buses.js';
import { startScript } from '../support/processes.js';
import { until } from '../support/waiting.js';

async function readAll(reader) {
  await reader.close();
  const numbers = [];
  for await (const event of reader) numbers.push(event.sequenceNumber);
  return numbers;
}

test.for([
  ['drop-oldest', 1, [99]],
  ['drop-oldest', 3, [97, 98, 99]],
  ['drop-newest', 3, [0, 1, 2]],
])('a %s queue of %i keeps %j, and counts the rest', async ([overflow, size, kept]) => {
  const server = await serverBus();
  const reader = await (await openBus(server.uri)).reader('/a', { queue: { size, overflow } });
  const informer = await server.informer('/a');
  for (let count = 0; count < 100; count++) await informer.publish(count);
  await until(() => reader.pending + reader.dropped === 100);
  expect(await readAll(reader)).toEqual(kept);
});

test('a slow listener two processes downstream slows the source, and nothing is lost', async () => {
  const server = await serverBus();
  const [source, middle, sink] = [
    await openBus(server.uri),
    await openBus(server.uri),
    await openBus(server.uri),
  ];
  const queue = { size: 2 };
  const forward = await middle.informer('/second');
  let received = 0;
  let lead = 0;
  await middle.listen('/first', ({ data }) => forward.publish(data), { queue });
  await sink.listen('/second', () => setTimeout(5).then(() => received++), { queue });
  const informer = await source.informer('/first');
  for (let sent = 1; sent <= 300; sent++) {
    await informer.publish(new Uint8Array(250_000));
    lead = Math.max(lead, sent - received);
  }
  await until(() => received === 300);
  expect(lead * 250_000).toBeLessThan(25e6);
  expect([server, source, middle, sink].flatMap(({ errors }) => errors)).toEqual([]);
});

test('a stuck listener is told, holds nobody up for long, and recovers by itself', async () => {
  const server = await serverBus();
  const bus = await openBus(server.uri);
  const stuck = await bus.reader('/a', { queue: { size: 2, stallTimeout: 100 } });
  const healthy = await collect(bus, '/a');
  const informer = await server.informer('/a');
  for (let count = 0; count < 12; count++) await informer.publish(new Uint8Array(5e6));
  await until(() => healthy.length === 12);
  expect(bus.errors).toEqual([expect.any(SlowConsumerError)]);
  expect(stuck.dropped).toBeGreaterThan(6);
  expect(stuck.pending + stuck.dropped).toBe(12);

  while (stuck.pending > 0) await stuck.read();
  await informer.publish('eased off');
  expect((await stuck.read()).data).toBe('eased off');
});

test('a reader that computes without ever yielding is not taken for dead', async () => {
  const server = await serverBus('silencetimeout=1.5');
  const worker = startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${server.uri}');
    const reader = await bus.reader('/jobs');
    console.log('ready');
    for await (const { data } of reader) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      if (data === 249) await bus.close();
    }`);
  await worker.printed(/ready/);
  const informer = await server.informer('/jobs');
  for (let count = 0; count < 250; count++) await informer.publish(count);
  expect(await worker.exited).toMatchObject({ code: 0, stderr: '' });
  expect(server.errors).toEqual([]);
});

test('a publishing loop lets timers run, even when nobody listens', async () => {
  const informer = await (await serverBus()).informer('/a');
  let running = true;
  void setTimeout(1).then(() => {
    running = false;
  });
  let published = 0;
  for (; running && published < 1e7; published++) await informer.publish(1);
  expect(running).toBe(false);
});

test('publishing without waiting is refused once 256 MiB are queued', async () => {
  const bus = await serverBus();
  const reader = await bus.reader('/a', { queue: { size: 1, stallTimeout: Infinity } });
  const informer = await bus.informer('/a');
  for (const value of [1, 2]) await informer.publish(value);
  await until(() => reader.pending === 2);
  const payload = new Uint8Array(60 * 2 ** 20);
  const queued = Array.from({ length: 5 }, () => informer.publish(payload));
  await expect(informer.publish(payload)).rejects.toThrow(QueueFullError);
  await reader.close();
  expect(await Promise.all(queued)).toHaveLength(5);
});

test.for([{ size: 0 }, { overflow: 'latest' }, { stallTimeout: 0 }])(
  'the queue options %j are refused',
  async (queue) => {
    await expect((await serverBus()).reader('/a', { queue })).rejects.toThrow(/queue\.\w+ must/);
  },
);

test('a process whose publishing is held up still answers and makes calls', async () => {
  const server = await serverBus();
  const camera = await openBus(server.uri);
  const reader = await server.reader('/pictures', { queue: { size: 1, stallTimeout: Infinity } });
  await camera.serve('/camera', { status: () => 'running' });
  await server.serve('/server', { status: () => 'running' });
  const remotes = [await server.remote('/camera'), await camera.remote('/server')];
  const informer = await camera.informer('/pictures');
  for (const remote of remotes) await remote.call('status');
  for (const size of [1, 3e6, 3e6]) await informer.publish(new Uint8Array(size));
  await until(() => reader.pending >= 2);
  for (const remote of remotes) {
    for (let count = 0; count < 3; count++) expect(await remote.call('status')).toBe('running');
  }
});
