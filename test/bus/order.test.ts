// The contract of the transports tests the order of one process's events on each of them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomUuid } from '../../src/event/uuid.js';
import { UNTHROTTLED } from '../../src/transport/back-pressure.js';
import { SendQueue } from '../../src/transport/send-queue.js';
import { collect, openBus, QUIET, serverBus } from '../support/buses.js';
import { makeFrame } from '../support/frames.js';
import { relayTo } from '../support/raw-peers.js';
import { until } from '../support/waiting.js';

const namesOf = (events) => events.map(({ scope }) => scope.split('/')[2]);

const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

function takeAll(queue) {
  const frames = [];
  for (let frame = queue.shift(); frame; frame = queue.shift()) frames.push(frame);
  return frames;
}

test('on a narrow link, only calls, live events and other processes pass a large event', async () => {
  const server = await serverBus();
  const far = await openBus((await relayTo(server.port, { bytesPerTick: 40_000 })).uri, QUIET);
  const [events, near] = [await collect(far, '/robot'), await collect(server, '/robot')];
  await server.serve('/base', { status: () => 'running' });
  const base = await far.remote('/base');
  // The first call is answered before the two sides have got to know each other.
  for (let count = 0; count < 2; count++) await base.call('status');

  const [mapper, planner] = [await openBus(server.uri, QUIET), await openBus(server.uri, QUIET)];
  const publish = async (bus, name, { data, live, ...options } = {}) =>
    (await bus.informer(`/robot/${name}`, { live })).publish(data, options);
  const map = await publish(mapper, 'map', { data: new Uint8Array(2e6) });
  await publish(mapper, 'done');
  await until(() => near.length === 2);
  await publish(mapper, 'live', { live: true });
  await publish(mapper, 'request', { method: 'REQUEST', causes: [map] });
  await publish(planner, 'unrelated');
  await publish(planner, 'route', { method: 'PLAN', causes: [map] });
  await until(() => events.length === 6);
  const names = namesOf(events);
  expect(names.slice(0, 3).sort()).toEqual(['live', 'request', 'unrelated']);
  expect(names[3]).toBe('map');
});

test('two listeners of one process keep the order, although their work takes several turns', async () => {
  const server = await serverBus();
  const [bus, seen] = [await openBus(server.uri, QUIET), []];
  await bus.listen('/data', ({ data }) => void (seen.push(data) < 6 && block(21)));
  await bus.listen('/done', ({ data }) => void seen.push(data));
  const informers = [await server.informer('/data'), await server.informer('/done')];
  const numbers = Array.from({ length: 40 }, (_, number) => number);
  for (const number of numbers) void informers[number % 8 === 7 ? 1 : 0].publish(number);
  await until(() => seen.length === numbers.length);
  expect(seen).toEqual(numbers);
});

test('a listener that computes for over a second is passed by the others of its process', async () => {
  const [bus, seen] = [await openBus('inprocess:', QUIET), []];
  await bus.listen('/heavy', () => void (seen.includes('light') || block(100 + seen.push('heavy'))));
  await bus.listen('/light', () => void seen.push('light'));
  const [heavy, light] = [await bus.informer('/heavy'), await bus.informer('/light')];
  for (let count = 0; count < 30; count++) void heavy.publish(count);
  await light.publish(0);
  await until(() => seen.includes('light'));
  expect(seen.length).toBeLessThan(20);
});

test('what the server’s own handler publishes reaches others after its cause', async () => {
  const server = await serverBus();
  const effects = await server.informer('/chain/effect');
  await server.listen('/', ({ scope }) => void (scope === '/chain/cause/' && effects.publish(undefined)));
  const events = await collect(await openBus(server.uri), '/chain');
  await (await (await openBus(server.uri)).informer('/chain/cause')).publish(undefined);
  await until(() => events.length === 2);
  expect(namesOf(events)).toEqual(['cause', 'effect']);
});

test('a handler can publish while it holds an informer of its own process', async () => {
  const bus = await openBus('inprocess:', QUIET);
  const [first, second] = [await bus.informer('/chain/first'), await bus.informer('/chain/second')];
  const results = await collect(bus, '/chain/second');
  await bus.listen('/chain/first', ({ data }) => second.publish(data), { queue: { size: 1 } });
  for (let burst = 0; burst < 20; burst++) await Promise.all([1, 2, 3, 4].map((n) => first.publish(n)));
  await until(() => results.length === 80);
  expect(bus.holdUps).toEqual([]);
});

test('others wait for a held informer until its culprit is named', () => {
  const queue = new SendQueue(1e6);
  const [data, done] = [randomUuid(), randomUuid()].map((senderId) => makeFrame({ senderId }));
  queue.hold(data.senderId, 0, undefined);
  for (const frame of [data, done]) queue.add(frame, UNTHROTTLED);
  expect(takeAll(queue)).toEqual([]);
  queue.hold(data.senderId, 0, 'a listener');
  expect(takeAll(queue)).toEqual([done]);
  queue.free(data.senderId);
  expect(takeAll(queue)).toEqual([data]);
});

test('a process with several informers keeps another waiting only for their turns', () => {
  const queue = new SendQueue(Infinity);
  const [busy, a, b, other] = [{}, randomUuid(), randomUuid(), randomUuid()];
  for (let count = 0; count < 100; count++)
    queue.add(makeFrame({ senderId: count % 2 ? a : b }, new Uint8Array(25_000)), UNTHROTTLED, busy);
  queue.add(makeFrame({ senderId: other }), UNTHROTTLED, {});
  expect(takeAll(queue).findIndex(({ senderId }) => senderId === other)).toBeLessThan(8);
});

test('however a queue is filled, held and emptied, all comes out, and each process’s in order', () => {
  const processes = [{}, {}];
  const senders = Array.from({ length: 6 }, () => randomUuid());
  const sender = fc.nat(senders.length - 1);
  const step = fc.oneof(
    { weight: 3, arbitrary: fc.record({ add: sender, size: fc.constantFrom(1, 1, 70_000), cause: sender }) },
    fc.record({ hold: sender, credit: fc.nat(300) }),
    fc.record({ free: sender }),
    { weight: 2, arbitrary: fc.constantFrom({ shift: true }, { shift: true }, { finish: true }) },
  );
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const queue = new SendQueue(1e5);
    const [added, sent] = [[], []];
    let inParts = [];
    for (const { add, size, cause, hold, credit, free, shift } of steps) {
      if (add !== undefined) {
        const causes = size > 1 ? [] : [{ senderId: senders[cause], sequenceNumber: 99 }];
        added.push(
          makeFrame({ senderId: senders[add], sequenceNumber: added.length, causes }, new Uint8Array(size)),
        );
        queue.add(added.at(-1), UNTHROTTLED, processes[add % 2]);
      } else if (hold !== undefined) queue.hold(senders[hold], credit, undefined);
      else if (free !== undefined) queue.free(senders[free]);
      else if (shift) {
        const frame = queue.shift(40_000);
        if (frame) (frame.end - frame.start > 40_000 ? inParts : sent).push(frame);
        expect(inParts.length).toBeLessThan(2);
      } else {
        queue.finish();
        sent.push(...inParts);
        inParts = [];
      }
    }
    sent.push(...inParts);
    queue.empty((frame) => sent.push(frame));
    const numbersOf = (frames, process) =>
      frames.filter(({ senderId }) => senders.indexOf(senderId) % 2 === process).map((f) => f.sequenceNumber);
    for (const process of [0, 1]) expect(numbersOf(sent, process)).toEqual(numbersOf(added, process));
  });
  fc.assert(property, { numRuns: 100 });
});

test('events that name each other as causes are both sent', () => {
  const queue = new SendQueue(1e6);
  const [a, b] = [randomUuid(), randomUuid()].map((senderId) => ({ senderId, sequenceNumber: 0 }));
  queue.add(makeFrame({ ...a, causes: [b] }), UNTHROTTLED, {});
  queue.add(makeFrame({ ...b, causes: [a] }), UNTHROTTLED, {});
  expect(takeAll(queue)).toMatchObject([a, b]);
});
