import { once } from 'node:events';
import { connect as connectTcp, createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { expect, test, vi } from 'vitest';
import { startServers } from '../../../src/bus/servers.js';
import {
  ConnectionError,
  connect,
  EventsLostError,
  SlowConsumerError,
  TimeoutError,
} from '../../../src/index.js';
import { openStream } from '../../../src/transport/stream/stream-dialer.js';
import { collect, openBus, serverBus, serverProcess } from '../../support/buses.js';
import { freePort } from '../../support/ports.js';
import { startScript } from '../../support/processes.js';
import { rawClient, rawServer, relayTo, tcpServer } from '../../support/raw-peers.js';
import { until } from '../../support/waiting.js';

const isBack = (bus) => bus.statuses.at(-1)?.connected;
const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list.some(({ address }) => address === '::1'),
);

/** Publishes until `done`, then waits for one last event, and gives the number published. */
async function publishUntil(informer, events, done) {
  await until(async () => (await informer.publish('tick')) && done());
  const last = await informer.publish('last');
  await until(() => events.at(-1).sequenceNumber === last.sequenceNumber);
  return last.sequenceNumber + 1;
}

function expectAccountedFor(published, events, listener) {
  const numbers = events.map((event) => event.sequenceNumber);
  expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
  expect(events.length + listener.lost).toBe(published);
}

test('when the server is killed, auto clients elect one of their own and carry on', async () => {
  const server = await serverProcess();
  const uri = `socket://127.0.0.1:${server.port}?server=auto`;
  const buses = [await openBus(uri), await openBus(uri), await openBus(uri)];
  const events = [];
  const listener = await buses[0].listen('/ticks', (event) => void events.push(event));
  await buses[1].serve('/robot', { status: () => 'running' });
  const informer = await buses[2].informer('/ticks');
  const robot = await buses[2].remote('/robot');
  await publishUntil(informer, events, () => events.length > 0);

  server.child.kill('SIGKILL');
  const published = await publishUntil(informer, events, () => buses.every(isBack));
  expectAccountedFor(published, events, listener);
  expect(await robot.call('status')).toBe('running');
  expect(buses[0].statuses[0]).toMatchObject({ connected: false, error: expect.any(ConnectionError) });
});

test('events published while the server is away arrive once it is back, but a call that timed out is not made', async () => {
  const server = await serverProcess();
  const bus = await openBus(server.uri);
  const informer = await bus.informer('/kept');
  const robot = await bus.remote('/robot');
  await server.stop('SIGKILL');
  await until(() => !bus.connected);
  await expect(robot.call('drive', 1, { timeout: 20 })).rejects.toThrow(TimeoutError);
  await informer.publish('during the outage');

  const next = await rawServer('127.0.0.1', server.port);
  await until(() => next.clients[0]?.on('/kept/').length === 1);
  expect(next.clients[0].on('/robot/')).toEqual([]);
});

test('a server that leaves in good order has delivered all that its clients sent', async () => {
  const server = await serverBus();
  const uri = server.uri.replace('server=0', 'server=auto');
  const [publisher, subscriber] = [await openBus(uri), await openBus(server.uri)];
  const events = await collect(subscriber, '/ticks');
  const informer = await publisher.informer('/ticks');
  await publishUntil(informer, events, () => events.length > 0);
  const before = events.length;
  for (let count = 0; count < 5000; count++) void informer.publish(count);
  await server.close();
  await until(() => events.length === before + 5000 && publisher.statuses.length > 0);
  expect(publisher.statuses[0]).toEqual({ connected: false, url: publisher.urls[0], error: undefined });
});

test('a connection that goes silent is replaced, the stale one reaped, and the loss counted', async () => {
  const server = await serverBus('silencetimeout=1');
  const relay = await relayTo(server.port);
  const bus = await openBus(`${relay.uri}&silencetimeout=1`);
  const bystander = await collect(await openBus(server.uri), '/ticks');
  const events = [];
  const listener = await bus.listen('/ticks', (event) => void events.push(event));
  const informer = await server.informer('/ticks');
  await publishUntil(informer, events, () => events.length > 0);

  relay.goSilent();
  const published = await publishUntil(informer, events, () => isBack(bus) && server.errors.length > 0);
  expectAccountedFor(published, events, listener);
  expect(bus.errors).toEqual([expect.any(EventsLostError)]);
  expect(bus.errors[0].count).toBe(listener.lost);
  expect(server.errors[0].message).toMatch(/no heartbeat/);
  await until(() => bystander.length === published);
});

test('what comes late on a broken connection does not follow the events of the next', async () => {
  const server = await serverBus();
  const events = await collect(server, '/ticks');
  const ways = [];
  const port = await tcpServer((near) => {
    const far = connectTcp(server.port, '127.0.0.1');
    for (const socket of [near, far]) socket.on('error', () => {});
    near.pipe(far, { end: ways.length > 0 }).pipe(near);
    ways.push({ near, far });
  });
  const bus = await openBus(`socket://127.0.0.1:${port}?server=0`);
  const informer = await bus.informer('/ticks');
  await informer.publish('first');
  await until(() => events.length === 1);

  const [{ near, far }] = ways;
  const delayed = [];
  near
    .unpipe()
    .on('data', (chunk) => delayed.push(chunk))
    .resume();
  await informer.publish('delayed');
  await until(() => Buffer.concat(delayed).includes('delayed'));
  near.destroy();
  await until(() => isBack(bus));
  await informer.publish('new');
  await until(() => events.length === 2);
  await once(far.resume().end(Buffer.concat(delayed)), 'close');
  expect(events.map(({ data }) => data)).toEqual(['first', 'new']);
  expect(server.errors).toEqual([expect.any(EventsLostError)]);
});

test('a frozen process is dropped, told so when it wakes, and gets events again', async () => {
  const server = await serverBus('stalltimeout=0.5');
  const frozen = startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${server.uri}', { onError: (error) => console.log(error.code) });
    await bus.listen('/bulk', ({ data }) => console.log(typeof data));
    console.log('ready');`);
  await frozen.printed(/ready/);
  const informer = await server.informer('/bulk');
  frozen.child.kill('SIGSTOP');
  for (let count = 0; count < 30; count++) await informer.publish(new Uint8Array(1e6));
  expect(server.errors).toEqual([expect.any(SlowConsumerError)]);

  frozen.child.kill('SIGCONT');
  await until(async () => (await informer.publish('again')) && frozen.stdout.includes('string'));
  expect(frozen.stdout).toMatch(/SLOW_CONSUMER[\s\S]*EVENTS_LOST/);
});

test('closing while the bus is away says what was not sent, and frees waiting publishers', async () => {
  const server = await serverProcess();
  const bus = await openBus(`${server.uri}&stalltimeout=0.1`);
  const informer = await bus.informer('/kept');
  await server.stop('SIGKILL');
  await until(() => !bus.connected);
  await informer.publish(new Uint8Array(5e6));
  const waiting = expect(informer.publish('no room')).rejects.toMatchObject({ code: 'CLOSED' });
  await bus.close();
  await waiting;
  expect(bus.errors.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^1 event\(s\) were not sent/),
  ]);
});

test('ten processes that start at once in auto mode form one bus', async () => {
  const uri = `socket://localhost:${await freePort()}`;
  const source = `
    import { connect } from 'rsb-node';
    const bus = await connect('${uri}');
    const seen = new Set();
    await bus.listen('/roll', ({ data }) => seen.has(data) || console.log(seen.add(data).size));
    const informer = await bus.informer('/roll');
    setInterval(() => informer.publish(process.pid), 100);`;
  const members = Array.from({ length: 10 }, () => startScript(source));
  for (const member of members) await member.printed(/^10$/m);
  expect(members.map(({ stderr }) => stderr).join('')).toBe('');
});

test.skipIf(!hasIpv6)('localhost peers meet in either address family', async () => {
  const ipv6Only = await rawServer('::1');
  await openBus(`socket://localhost:${ipv6Only.port}?server=auto`);
  expect(ipv6Only.clients).toHaveLength(1);

  const port = await freePort();
  await openBus(`socket://localhost:${port}?server=1`);
  for (const host of ['127.0.0.1', '::1']) expect((await rawClient(port, host)).greeting).toHaveLength(4);
});

test('a server on localhost listens on no other address', async () => {
  const port = await freePort();
  await openBus(`socket://localhost:${port}`);
  await expect(rawClient(port, '127.0.0.2')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

test('a failed connection names the host, the port, the mode and the remedy', async () => {
  const port = await freePort();
  await expect(connect(`socket://127.0.0.1:${port}?server=0`)).rejects.toThrow(
    new RegExp(`127.0.0.1:${port}: nothing listens there.*server=0.*start "rsb server`),
  );
  const taken = await tcpServer((socket) => socket.on('error', () => {}).end('SSH-2.0\r\n'));
  await expect(connect(`socket://127.0.0.1:${taken}?server=1`)).rejects.toThrow(/port is taken/);
  await expect(connect(`socket://127.0.0.1:${taken}`)).rejects.toThrow(/does not greet as an RSB server/);
});

test('closing on a connection that has gone silent says that events may be missing', async () => {
  const server = await serverBus();
  const relay = await relayTo(server.port);
  const bus = await openBus(`${relay.uri}&stalltimeout=0.5`);
  await server.serve('/server', { ping() {} });
  await (await bus.remote('/server')).call('ping');
  relay.goSilent();
  await (await bus.informer('/a')).publish('never arrives');
  await bus.close();
  expect(bus.errors.map(({ message }) => message)).toEqual([expect.stringMatching(/may be missing/)]);
});

test.for(['socket', 'ws'])('an auto %s client that meets a server as it exits takes over', async (scheme) => {
  const leaving = createServer((socket) => {
    leaving.close();
    setTimeout(() => socket.resetAndDestroy(), 20);
  });
  const port = await freePort();
  await once(leaving.listen(port, '127.0.0.1'), 'listening');
  const bus = await openBus(`${scheme}://127.0.0.1:${port}`);
  expect(bus.router.transports[0].clientCount).toBe(0);
});

test('an auto client waits only once for a host that it cannot stand in for', async () => {
  const failing = (code) =>
    vi.fn(() => Promise.reject(new ConnectionError(code, { cause: Object.assign(new Error(), { code }) })));
  const connector = {
    role: 'auto',
    limits: {},
    dial: failing('ETIMEDOUT'),
    listen: failing('EADDRNOTAVAIL'),
  };
  await expect(openStream(connector, {})).rejects.toThrow('ETIMEDOUT EADDRNOTAVAIL');
  expect(connector.dial).toHaveBeenCalledOnce();
});

test('servers that form one bus leave together, so that the last events cross between them', async () => {
  const servers = await startServers(['socket://127.0.0.1:0', 'ws://127.0.0.1:0'], () => {});
  const [publisher, subscriber] = await Promise.all(servers.map(({ url }) => openBus(`${url}?server=0`)));
  await subscriber.serve('/subscriber', { ping() {} });
  await (await publisher.remote('/subscriber')).call('ping');
  const events = await collect(subscriber, '/last');
  const informer = await publisher.informer('/last');
  await informer.publish(new Uint8Array(20e6));
  await Promise.all(servers.map((server) => server.close()));
  await until(() => !subscriber.connected);
  expect(events).toHaveLength(1);
});
