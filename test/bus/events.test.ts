import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { ClosedError, filters, HandlerError, PayloadError, SoundChunk, SoundEvent } from '../../src/index.js';
import { collect, openBus, serverBus, serverProcess } from '../support/buses.js';
import { frameBytes } from '../support/frames.js';
import { startScript } from '../support/processes.js';
import { rawClient } from '../support/raw-peers.js';
import { until } from '../support/waiting.js';

const dataOf = (events) => events.map(({ data }) => data);

async function twoClients() {
  const server = await serverBus();
  return [await openBus(server.uri), await openBus(server.uri)];
}

test('an event arrives with its id, times, causes, method and user entries', async () => {
  const [sender, receiver] = await twoClients();
  const events = await collect(receiver, '/a');
  const informer = await sender.informer('/a');
  const first = await informer.publish('cause');
  const details = {
    method: 'NOTE',
    createTime: 5,
    userInfos: { place: 'Küche' },
    userTimes: { far: 2n ** 63n },
  };
  const second = await informer.publish(1n, { ...details, scope: '/a/b', causes: [first] });
  await until(() => events.length === 2);
  const [cause, event] = events;
  expect(event).toMatchObject({
    ...details,
    scope: '/a/b/',
    data: 1n,
    senderId: informer.id,
    sequenceNumber: 1,
  });
  expect([event.eventId, event.causes[0].eventId]).toEqual([second.eventId, cause.eventId]);
  const times = [cause.createTime, cause.sendTime, cause.receiveTime, cause.deliverTime];
  expect(times).toEqual(times.toSorted());
  expect(Math.abs(cause.createTime / 1000 - Date.now())).toBeLessThan(60_000);
});

test('the first event after listen resolves always arrives', async () => {
  const [sender, receiver] = await twoClients();
  for (let run = 0; run < 200; run++) {
    const informer = await sender.informer(`/run/${run}`);
    const reader = await receiver.reader(`/run/${run}`);
    await informer.publish(run);
    expect((await reader.read()).data).toBe(run);
  }
});

test('a program that publishes, closes and exits at once loses nothing', async () => {
  const server = await serverProcess();
  const events = await collect(await openBus(server.uri), '/burst');
  const { code } = await startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${server.uri}');
    const informer = await bus.informer('/burst');
    for (let count = 0; count < 10_000; count++) informer.publish(new Uint8Array(1000));
    await bus.close();
    process.exit();`).exited;
  await until(() => events.length === 10_000);
  expect([code, events.at(-1).sequenceNumber]).toEqual([0, 9999]);
});

test('a typed listener gets only its type, and a raw one gets bytes', async () => {
  const bus = await serverBus();
  const typed = await collect(bus, '/', { type: SoundEvent });
  const raw = await collect(bus, '/a', { raw: true });
  await (await bus.informer('/a')).publish(7, { type: 'uint32' });
  await (await bus.informer('/a', { type: SoundEvent })).publish({ name: 'knock' });
  await until(() => raw.length === 2);
  expect(dataOf(typed).map(({ name }) => name)).toEqual(['knock']);
  expect(raw[0]).toMatchObject({ wireSchema: 'uint32', data: Uint8Array.of(7, 0, 0, 0) });
});

test('an unknown schema arrives as bytes; a bad payload or a throwing handler costs one event', async () => {
  const server = await serverBus();
  const seen = [];
  await server.listen('/test', ({ data }) => {
    if (data === 'throw') throw new Error('now');
    if (data === 'reject') return Promise.reject(new Error('later'));
    return seen.push(data);
  });
  const frames = [
    ['.x.Y', 'a'],
    ['int64', 'short'],
    ...['throw', 'reject', 'fine'].map((text) => ['utf-8-string', text]),
  ];
  const { socket } = await rawClient(server.port);
  frames.forEach(([wireSchema, payload], sequenceNumber) => {
    socket.write(frameBytes({ wireSchema, sequenceNumber }, payload));
  });
  await until(() => seen.length === 2);
  expect(seen).toEqual([Uint8Array.of(97), 'fine']);
  expect(server.errors).toEqual([PayloadError, HandlerError, HandlerError].map((kind) => expect.any(kind)));
});

test('filters choose by scope, origin, method, cause and type, and can be inverted', async () => {
  const bus = await serverBus();
  const [one, other] = [await bus.informer('/a'), await bus.informer('/a')];
  const passing = (...list) => collect(bus, '/a', { filters: list });
  const results = [
    await passing(filters.scope('/a/b')),
    await passing(filters.origin(other.id.toUpperCase())),
    await passing(filters.not(filters.method('M')), filters.type('double')),
    await passing(filters.cause({ senderId: one.id, sequenceNumber: 0 })),
  ];
  const first = await one.publish(1, { scope: '/a/b' });
  await other.publish(2, { method: 'M' });
  await one.publish('three', { causes: [first] });
  await bus.close();
  expect(results.map(dataOf)).toEqual([[1], [2], [1], ['three']]);
});

test('a handler that publishes does not reorder events for other listeners', async () => {
  const bus = await serverBus();
  const informer = await bus.informer('/a');
  await bus.listen('/a', ({ data }) => void (data === 1 && informer.publish(2)));
  const events = await collect(bus, '/a');
  await informer.publish(1);
  await until(() => events.length === 2);
  expect(dataOf(events)).toEqual([1, 2]);
});

test('the payload is copied when it is published', async () => {
  const bus = await serverBus();
  const reader = await bus.reader('/a');
  const buffer = Uint8Array.of(1);
  void (await bus.informer('/a')).publish(buffer);
  buffer[0] = 2;
  expect((await reader.read()).data).toEqual(Uint8Array.of(1));
});

test('a loop over a reader ends with the bus, after the queued events', async () => {
  const bus = await serverBus();
  const reader = await bus.reader('/a');
  const informer = await bus.informer('/a');
  for (const value of [1, 2]) void informer.publish(value);
  await bus.close();
  const seen = [];
  for await (const { data } of reader) seen.push(data);
  expect(seen).toEqual([1, 2]);
  await expect(informer.publish(3)).rejects.toThrow(ClosedError);
  await expect(bus.reader('/a')).rejects.toThrow(ClosedError);
});

test('a refused event is named, and takes no sequence number', async () => {
  const bus = await serverBus('maxframesize=4096');
  const informer = await bus.informer('/a');
  for (const [data, options, message] of [
    [new Uint8Array(4096), {}, /exceeds this bus's limit of 4096/],
    [1, { scope: '/b' }, /cannot publish on \/b\//],
    [1, { type: 'uint23' }, /"uint23" is unknown/],
    [1, { userInfos: { count: 1 } }, /must be a string/],
    [1, { createTime: -1 }, /microseconds/],
    [1, { causes: [{ senderId: 'x', sequenceNumber: 0 }] }, /not a UUID/],
  ]) {
    await expect(informer.publish(data, options)).rejects.toThrow(message);
  }
  expect((await informer.publish(new Uint8Array(4000))).sequenceNumber).toBe(0);
});

test('a payload that is far too large is refused before it is copied', async () => {
  const bus = await serverBus();
  const [informer, remote] = [await bus.informer('/a'), await bus.remote('/b')];
  // Neither takes memory until it is read.
  const [bytes, text] = [new Uint8Array(1.5e9), 'a'.repeat(5e8)];
  const before = process.resourceUsage().maxRSS;
  for (const [data, type] of [[bytes], [text], [{ data: bytes, sampleCount: 1 }, SoundChunk]])
    await expect(informer.publish(data, { type })).rejects.toThrow(/exceeds this bus's limit.*maxframesize/);
  await bus.serve('/b', { get: () => bytes });
  for (const argument of [bytes, undefined])
    await expect(remote.call('get', argument)).rejects.toThrow(/exceeds this bus's limit/);
  expect(process.resourceUsage().maxRSS - before).toBeLessThan(100_000);
});

test('retained events keep only their own bytes alive', async () => {
  const script = `
    import { connect } from 'rsb-node';
    const bus = await connect('inprocess:');
    const audio = await bus.informer('/audio');
    for (let count = 0; count < 500; count++) {
      await (await bus.informer('/state', { retain: true })).publish(count);
      for (let chunk = 0; chunk < 10; chunk++) await audio.publish(new Uint8Array(30_000));
    }
    await new Promise(setImmediate);
    gc(), gc();
    console.log(process.memoryUsage().arrayBuffers);
    await bus.close();`;
  const { stdout } = await startScript(script, { env: { NODE_OPTIONS: '--expose-gc' } }).exited;
  expect(Number.parseInt(stdout, 10)).toBeLessThan(2e6);
});

test('a bus on several transports reaches all, and hears a shared peer once', async () => {
  const servers = [await serverBus(), await serverBus()];
  const uris = servers.map(({ uri }) => uri);
  const [sender, receiver] = [await openBus(uris), await openBus(uris)];
  const lists = await Promise.all([...servers, receiver].map((bus) => collect(bus, '/a')));
  let calls = 0;
  await receiver.serve('/counter', { count: () => ++calls });
  const informer = await sender.informer('/a');
  for (const value of [1, 2, 3]) await informer.publish(value);
  await (await sender.remote('/counter')).call('count');
  await sender.close();
  for (const server of servers) await server.close();
  expect(lists.map(dataOf)).toEqual(Array(3).fill([1, 2, 3]));
  expect(calls).toBe(1);
});

test('events on a sibling scope of the same informer do not count as lost', async () => {
  const [sender, receiver] = await twoClients();
  const events = await collect(receiver, '/a/left');
  const informer = await sender.informer('/a');
  for (const side of ['left', 'right', 'left']) await informer.publish(side, { scope: `/a/${side}` });
  await until(() => events.length === 2);
  expect(receiver.errors).toEqual([]);
});

test('a handler may return any kind of promise, and throw any kind of value', async () => {
  const bus = await serverBus();
  await bus.listen('/a', () => runInNewContext('Promise.reject(new Error("from another realm"))'));
  await bus.listen('/a', () => {
    throw Object.create(null);
  });
  await (await bus.informer('/a')).publish(1);
  await until(() => bus.errors.length === 2, undefined, 3000);
  expect(bus.errors.map(({ code }) => code)).toEqual(['HANDLER_FAILED', 'HANDLER_FAILED']);
});

test('causes are a set, whatever the letter case of their ids', async () => {
  const server = await serverBus();
  const [one, other] = ['D8FBFEF4-4EB0-4C89-9716-C425DED3C527', 'BF948D47-618F-4B04-AAC5-0AB5A1A79267'];
  const causes = [one, other, one.toLowerCase()].map((senderId) => ({ senderId, sequenceNumber: 378 }));
  const reader = await server.reader('/a', { filters: [filters.cause(causes[0])] });
  await (await (await openBus(server.uri)).informer('/a')).publish(1, { causes });
  const event = await reader.read();
  expect(event.causes.map(({ senderId }) => senderId.toUpperCase())).toEqual([one, other]);
});
