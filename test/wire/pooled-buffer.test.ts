// support/setup.ts overwrites each buffer that returns to the pool.
import { expect, onTestFinished, test, vi } from 'vitest';
import { PooledBuffer } from '../../src/wire/pooled-buffer.js';
import { collect, openBus, QUIET, serverBus } from '../support/buses.js';
import { until } from '../support/waiting.js';

const SIZES = [1, 64, 4096, 20_000, 40_000, 900_000];

const payload = (index) => Buffer.alloc(SIZES[index % SIZES.length], index);

const damaged = (events) =>
  events.filter(({ data, sequenceNumber }) => !payload(sequenceNumber).equals(data)).length;

test('a buffer is handed out again after its last use, and not before', () => {
  const first = PooledBuffer.take(100_000).use();
  first.bytes.fill(1);
  first.release();
  expect(PooledBuffer.take(100_000)).not.toBe(first);
  expect(first.bytes[0]).toBe(1);
  first.release();
  expect(first.bytes[0]).toBe(0xee);
  expect(PooledBuffer.take(99_000)).toBe(first);
});

test('the pool keeps at most 16 MiB', () => {
  const takeMany = () => Array.from({ length: 20 }, () => PooledBuffer.take(2 ** 20));
  const released = new Set(takeMany());
  for (const buffer of released) buffer.release();
  expect(takeMany().filter((buffer) => released.has(buffer)).length).toBeLessThanOrEqual(16);
});

test.each(['a client', 'the server', 'the publisher'])(
  'events that %s keeps stay whole while buffers are used again',
  async (keeper) => {
    const server = await serverBus();
    const [publisher, client] = [await openBus(server.uri, QUIET), await openBus(server.uri, QUIET)];
    const lists = [await collect(client, '/data')];
    if (keeper !== 'a client')
      lists.push(await collect(keeper === 'the server' ? server : publisher, '/data'));
    const informer = await publisher.informer('/data');
    // Without waiting, so that frames also queue and go out in parts.
    await Promise.all(Array.from({ length: 60 }, (_, index) => informer.publish(payload(index))));
    await until(() => lists.every(({ length }) => length === 60));
    expect(lists.map(damaged)).toEqual(lists.map(() => 0));
  },
);

test('a retained event stays whole although nobody listened when it was published', async () => {
  const server = await serverBus();
  const informer = await server.informer('/map', { retain: true });
  for (let index = 0; index < SIZES.length; index++) await informer.publish(payload(index));
  const events = await collect(await openBus(server.uri, QUIET), '/map', { retained: true });
  await until(() => events.length === 1);
  expect(events[0].data).toHaveLength(900_000);
  expect(damaged(events)).toBe(0);
});

test('a publisher and a server need no fresh memory for each large event', async () => {
  const server = await serverBus();
  const events = await collect(await openBus(server.uri, QUIET), '/camera');
  const camera = await (await openBus(server.uri, QUIET)).informer('/camera');
  const take = vi.spyOn(PooledBuffer, 'take');
  onTestFinished(() => take.mockRestore());
  for (let count = 1; count <= 20; count++) {
    await camera.publish(new Uint8Array(500_000));
    await until(() => events.length === count);
  }
  const large = take.mock.results.map(({ value }) => value).filter(({ bytes }) => bytes.length > 500_000);
  // Each of the three takes one for each event, and only the listener keeps it.
  expect(large).toHaveLength(60);
  expect(new Set(large).size).toBeLessThan(26);
});
