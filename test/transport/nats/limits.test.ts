// What the user is told when the server ends a connection or enforces one of its limits.
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { collect, openBus, QUIET } from '../../support/buses.js';
import { natsServer } from '../../support/nats.js';
import { startRsb, startScript } from '../../support/processes.js';
import { until } from '../../support/waiting.js';
import { fakeServer } from '../broker/faults.js';

const STOPPED = /^Lost nats:\S+ the server stopped, or dropped this process/;

const lossOf = async (bus) => (await until(() => bus.statuses[0])).error.message;

async function reload(server, config) {
  server.reconfigure(config);
  await server.process.printed(/Reloaded server configuration/);
}

test.for(['SIGTERM', 'SIGKILL'])('a server that gets %s is said to have stopped', async (signal, context) => {
  const server = await natsServer(context);
  const [idle, busy] = [await openBus(server.uri), await openBus(server.uri)];
  const logger = startRsb(['logger', '--log-level', 'debug', `${server.uri}/idle/`]);
  await logger.printed(/connected to/);
  const informer = await busy.informer('/busy/');
  server.process.child.kill(signal);
  while (busy.connected) await informer.publish().then(() => setImmediate());
  for (const bus of [idle, busy]) expect(await lossOf(bus)).toMatch(STOPPED);
  expect((await logger.printed(/Lost .*\n/))[0]).toMatch(STOPPED);
});

test('a server that dies with unread events is said to have stopped', async (context) => {
  const server = await natsServer(context);
  const bus = await openBus(`${server.uri}?silencetimeout=600`);
  const informer = await bus.informer('/unread/');
  server.process.child.kill('SIGSTOP');
  await informer.publish(new Uint8Array(100_000));
  await server.kill();
  expect(await lossOf(bus)).toMatch(STOPPED);
});

test('a server that ends the connection while events wait to be written is said to have stopped', async () => {
  const port = await fakeServer((socket) => {
    socket.write('INFO {"proto":1,"version":"2.9.0","max_payload":67108864}\r\n');
    socket.on('data', (bytes) => {
      if (bytes.includes('PUB')) socket.pause().end();
      else if (bytes.includes('PING')) socket.write('PONG\r\n');
    });
  });
  const client = startScript(`
    import { connect } from 'rsb-node';
    const onStatus = ({ error }) => console.log(error.message);
    const bus = await connect('nats://127.0.0.1:${port}', { ...${JSON.stringify(QUIET)}, onStatus });
    await (await bus.informer('/large/')).publish(new Uint8Array(3e7));`);
  expect((await client.printed(/Lost .*\n/))[0]).toMatch(STOPPED);
});

test('a server in lame duck mode is used until it lets go, and that is given as the reason', async (context) => {
  const server = await natsServer(context, 'lame_duck_grace_period: "1s", lame_duck_duration: "30s"');
  const bus = await openBus(server.uri);
  server.process.child.kill('SIGUSR2');
  expect(await lossOf(bus)).toMatch(/shutting down in lame duck mode/);
});

test('a listener beyond max_subscriptions is refused, and is not blamed for a later loss', async (context) => {
  const server = await natsServer(context, 'max_subscriptions: 1');
  const [bus, source] = [await openBus(server.uri, QUIET), await openBus(server.uri, QUIET)];
  const [events, refusal] = await Promise.all([
    collect(bus, '/first/'),
    collect(bus, '/second/').catch((error) => error),
  ]);
  expect(refusal).toMatchObject({
    code: 'ACCESS_DENIED',
    message: expect.stringMatching(/\/second\/.*max_subscriptions/),
  });
  await expect(collect(bus, '/jobs/', { group: 'workers' })).rejects.toThrow(/max_subscriptions/);
  await (await source.informer('/first/')).publish('heard');
  await until(() => events.length > 0);
  await server.kill();
  expect(await lossOf(bus)).toMatch(STOPPED);
  expect(bus.errors).toEqual([]);
});

test('a server that is full is suspected of that', async (context) => {
  const { uri } = await natsServer(context, 'max_connections: 1');
  await openBus(uri);
  await expect(openBus(uri)).rejects.toThrow(/max_connections/);
});

test('a login that takes too long is not blamed on the credentials', async () => {
  const port = await fakeServer((socket) => {
    socket.write('INFO {"proto":1,"version":"2.9.0","max_payload":1024}\r\n');
    socket.once('data', () => socket.end("-ERR 'Authentication Timeout'\r\n"));
  });
  await expect(openBus(`nats://127.0.0.1:${port}`)).rejects.toMatchObject({
    code: 'CONNECTION_FAILED',
    message: expect.stringMatching(/Authentication Timeout.*raise/),
  });
});

test('a scope beyond max_control_line is named as the reason for a loss', async (context) => {
  const server = await natsServer(context, 'max_control_line: 512');
  const bus = await openBus(server.uri, QUIET);
  await (await bus.informer(`/${'a'.repeat(600)}/`)).publish();
  expect(await lossOf(bus)).toMatch(/maximum control line exceeded.*max_control_line/i);
});

test('after max_payload is lowered, the loss is explained and large events pass again', async (context) => {
  const server = await natsServer(context);
  const bus = await openBus(server.uri);
  const events = await collect(bus, '/large/', { group: 'all' });
  const informer = await bus.informer('/large/');
  await reload(server, 'max_payload: 4096');
  await informer.publish(new Uint8Array(5000));
  expect(await lossOf(bus)).toMatch(/Maximum Payload Violation.*max_payload/);
  await informer.publish(new Uint8Array(6000));
  expect((await until(() => events[0])).data.length).toBe(6000);
});

test("an account's own max_payload is kept from the first event on", async (context) => {
  const accounts = 'accounts { small { users: [{ user: a, password: b }], limits { max_payload: 4096 } } }';
  const uri = `${(await natsServer(context, accounts)).uri}?user=a&password=b`;
  const events = await collect(await openBus(uri), '/large/');
  await (await (await openBus(uri, QUIET)).informer('/large/')).publish(new Uint8Array(6000));
  await until(() => events.length > 0);
});

test('a max_payload that the server tells only after the login is waited for', async () => {
  let received = '';
  const info = (limit) => `INFO {"proto":1,"version":"2.9.0","max_payload":${limit}}\r\n`;
  const port = await fakeServer((socket) => {
    let pings = 0;
    socket.setEncoding('latin1').write(info(2 ** 20));
    socket.on('data', (text) => {
      received += text;
      for (const _ of text.matchAll(/PING\r\n/g)) socket.write(`${++pings === 2 ? info(4096) : ''}PONG\r\n`);
    });
  });
  const bus = await openBus(`nats://127.0.0.1:${port}`, QUIET);
  await (await bus.informer('/large/')).publish(new Uint8Array(6000));
  await bus.close();
  expect(/PUB (\S+)/.exec(received)[1]).toBe('rsb.event.large.~fragment');
});

test('a group that loses only its permission for the queue is told', async (context) => {
  const allowing = (subjects) =>
    `authorization { timeout: 60, users: [{ user: a, password: b, permissions: { subscribe: ${subjects} } }] }`;
  const server = await natsServer(context, allowing('">"'));
  const bus = await openBus(`${server.uri}?user=a&password=b`, QUIET);
  await collect(bus, '/jobs/', { group: 'workers' });
  await reload(server, allowing('"rsb.rest.>"'));
  expect(await until(() => bus.errors[0])).toMatchObject({
    code: 'ACCESS_DENIED',
    message: expect.stringContaining('listen to /jobs/'),
  });
});
