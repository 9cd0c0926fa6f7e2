import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { collect, openBus } from '../../support/buses.js';
import { natsServer } from '../../support/nats.js';
import { until } from '../../support/waiting.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const numbers = (shares) =>
  shares
    .flat()
    .map(({ sequenceNumber }) => sequenceNumber)
    .sort((a, b) => a - b);
const openBuses = (uri, count) => Promise.all(range(count).map(() => openBus(uri)));

async function publish(bus, scope, payloads) {
  const informer = await bus.informer(scope);
  for (const payload of payloads) await informer.publish(payload);
}

test('a group shares events, while other groups and plain listeners get them all', async (context) => {
  const [source, ...buses] = await openBuses((await natsServer(context)).uri, 4);
  const shares = await Promise.all(buses.map((bus) => collect(bus, '/jobs/', { group: 'workers' })));
  const [audit, plain] = [
    await collect(buses[0], '/', { group: 'audit', type: 'double' }),
    await collect(buses[0], '/jobs/'),
  ];
  await publish(source, '/jobs/a/', range(300));
  await until(() => [shares.flat(), audit, plain].every(({ length }) => length >= 300));
  expect([shares, [audit], [plain]].map(numbers)).toEqual([range(300), range(300), range(300)]);
  for (const share of shares) expect(share.length).toBeGreaterThan(30);
  expect(buses.flatMap(({ errors }) => errors)).toEqual([]);
});

test("members on one bus, on overlapping scopes, share that bus's own events", async (context) => {
  const bus = await openBus((await natsServer(context)).uri);
  const scopes = ['/jobs/', '/jobs/', '/jobs/a/'];
  const shares = await Promise.all(scopes.map((scope) => collect(bus, scope, { group: 'workers' })));
  await publish(bus, '/jobs/a/', [...range(200), new Uint8Array(3e6), 'end']);
  await until(() => shares.flat().some(({ data }) => data === 'end'));
  expect(numbers(shares)).toEqual(range(202));
  for (const share of shares) expect(share.length).toBeGreaterThan(20);
});

test('each large event reaches one member whole, also from two publishers at once', async (context) => {
  const [first, second, ...buses] = await openBuses((await natsServer(context)).uri, 5);
  const shares = await Promise.all(buses.map((bus) => collect(bus, '/jobs/', { group: 'workers' })));
  const plain = await collect(buses[0], '/jobs/');
  const payload = randomBytes(2.2e6);
  await Promise.all([first, second].map((bus) => publish(bus, '/jobs/', Array(8).fill(payload))));
  await until(() => shares.flat().length >= 16 && plain.length >= 16);
  expect(numbers(shares)).toEqual(range(8).flatMap((index) => [index, index]));
  expect([...shares.flat(), ...plain].every(({ data }) => payload.equals(data))).toBe(true);
  expect(shares.filter(({ length }) => length > 0).length).toBeGreaterThan(1);
});

test('a member that leaves gets no more, and the others rejoin after a restart', async (context) => {
  const server = await natsServer(context);
  const [source, leaver, stayer] = await openBuses(server.uri, 3);
  const events = await collect(stayer, '/jobs/', { group: 'workers' });
  await (await leaver.listen('/jobs/', () => {}, { group: 'workers' })).close();
  await server.kill();
  await server.restart();
  await until(() => [source, leaver, stayer].every(({ statuses }) => statuses.at(-1)?.connected));
  await publish(source, '/jobs/', range(50));
  await until(() => events.at(-1)?.data === 49);
  expect(numbers([events])).toEqual(range(50));
});

test('a group name that NATS cannot carry is refused', async (context) => {
  const bus = await openBus((await natsServer(context)).uri);
  for (const group of ['', 'two words', 'a\r\nPING', '*', 'x'.repeat(129)]) {
    await expect(bus.listen('/jobs/', () => {}, { group })).rejects.toThrow(/is not a group name/);
  }
  await bus.listen('/jobs/', () => {}, { group: 'x'.repeat(128) });
});
