// Every process here runs in a network namespace of the test's own, so no mDNS leaves it.
import { expect, test } from 'vitest';
import { privateNetwork } from '../../support/network.js';
import { jsonLines } from '../../support/processes.js';
import { until } from '../../support/waiting.js';
import { certificate } from '../websocket/certificate.js';

function machines(context, count) {
  const network = privateNetwork(context);
  return Array.from({ length: count }, () => network.machine().plug());
}

async function advertised(machine, name, ...uris) {
  const server = machine.startRsb(
    'server',
    ...(uris.length > 0 ? uris : ['socket://0.0.0.0']),
    '--advertise',
    name,
  );
  await server.printed(/advertising/);
  return server;
}

/** Asks until `count` buses answer in time, which on a busy machine may not be at once. */
const discover = (machine, count) =>
  until(async () => {
    const buses = jsonLines((await machine.rsb('discover', '--json', '-t', '0.5')).stdout);
    return buses.length >= count && buses;
  });

test('a bus is listed, and joined by its name on each of its transports', async (context) => {
  const [robot, laptop] = machines(context, 2);
  const tls = certificate(context, 'DNS:Lab');
  const uris = [
    'socket://0.0.0.0:7001',
    'ws://0.0.0.0:7002?token=hush',
    `wss://0.0.0.0:7003?token=hush&${tls.serve}`,
  ];
  const server = await advertised(robot, 'Lab', ...uris);
  expect(await discover(laptop, 1)).toEqual([
    {
      name: 'Lab',
      host: expect.any(String),
      address: robot.address,
      ports: { socket: 7001, ws: 7002, wss: 7003 },
      uris: ['socket://Lab._rsb', 'ws://Lab._rsb', 'wss://Lab._rsb'],
    },
  ]);
  const client = laptop.startScript(`
    import { connect } from 'rsb-node';
    const uris = ['socket://lab._rsb', 'ws://lab._rsb._tcp.local?token=hush', 'wss://lab._rsb?token=hush&${tls.trust}'];
    const [first, ...others] = await Promise.all(uris.map((uri) => connect(uri)));
    await first.serve('/first', { url: () => first.urls[0] });
    for (const bus of others) console.log(await (await bus.remote('/first')).call('url'));
    await connect('ws://lab._rsb').catch((error) => console.log(error.message));
    for (const bus of [first, ...others]) await bus.close();`);
  expect(await client.exited).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^(socket:\/\/lab\._rsb\n){2}.*needs a token/),
  });
  const service = robot.startScript(`
    import { connect } from 'rsb-node';
    await (await connect('socket://127.0.0.1:7001')).serve('/robot', { status: () => 'running' });
    console.log('ready');`);
  await service.printed(/ready/);
  expect((await laptop.rsb('call', 'ws://lab._rsb/robot/status()?token=hush')).stdout).toBe('"running"\n');
  expect(await until(async () => (await laptop.rsb('discover')).stdout)).toMatch(
    /^NAME .*\nLab .* 192\.0\.2\.1:7001 +socket:\/\/Lab\._rsb\n/,
  );
  expect(await server.stop()).toMatchObject({ code: 0, stdout: '' });
  expect(await laptop.rsb('discover', '-t', '0.3')).toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(/No bus/),
  });
});

test('a client follows a bus that moves to another machine and port', async (context) => {
  const [before, after, laptop] = machines(context, 3);
  const first = await advertised(before, 'lab');
  const logger = laptop.startRsb('logger', '--log-level', 'debug', 'socket://lab._rsb/news');
  await logger.printed(/connected to/);
  await first.stop('SIGKILL');
  await advertised(after, 'lab', 'socket://0.0.0.0:7001');
  await logger.printed(/again/);
  await after.rsb('send', '"moved"', 'socket://127.0.0.1:7001/news?server=0');
  await logger.printed(/moved/);
});

test('of two servers with one name, one renames itself and both keep running', async (context) => {
  const [one, other, laptop] = machines(context, 3);
  const servers = await Promise.all([advertised(one, 'lab'), advertised(other, 'lab')]);
  await until(() =>
    servers.some(({ stderr }) => /this one is "lab-2".*advertising socket:\/\/lab-2/s.test(stderr)),
  );
  expect((await discover(laptop, 2)).map(({ name }) => name)).toEqual(['lab', 'lab-2']);
  for (const server of servers) expect(await server.stop()).toMatchObject({ code: 0, stdout: '' });
});

test('a server warns and runs on when other software claims its name, or sends nonsense', async (context) => {
  const [robot, rival] = machines(context, 2);
  const server = await advertised(robot, 'lab');
  rival.startScript(`
    import { Bonjour } from 'bonjour-service';
    import { createSocket } from 'node:dgram';
    createSocket('udp4').send('nonsense', 5353, '${robot.address}');
    new Bonjour({ interface: '${rival.address}', bind: '0.0.0.0' }).publish({ name: 'lab', type: 'rsb', port: 9, probe: false });`);
  await server.printed(/192\.0\.2\.2 also claims the name "lab"/);
  expect((await rival.rsb('send', '1', `socket://${robot.address}/a?server=0`)).code).toBe(0);
  expect((await server.stop()).code).toBe(0);
});

test('with no network the bus works, and is advertised once there is one', async (context) => {
  const network = privateNetwork(context);
  const [robot, laptop] = [network.machine(), network.machine().plug()];
  const server = robot.startRsb('server', 'socket://0.0.0.0', '--advertise', 'lab');
  await server.printed(/serving/);
  await server.printed(/on no IPv4 network/);
  const [sent, listed] = await Promise.all([
    robot.rsb('send', '1', 'socket:/a?server=0'),
    robot.rsb('discover'),
  ]);
  expect([sent.code, listed.code, listed.stderr]).toEqual([
    0,
    1,
    expect.stringMatching(/^rsb: .*no IPv4 network.*\n$/),
  ]);
  robot.plug();
  await server.printed(/advertising/);
  expect(await discover(laptop, 1)).toMatchObject([{ name: 'lab', address: robot.address }]);
});

test('a machine on two networks is found at the address that the client can reach', async (context) => {
  const network = privateNetwork(context);
  const [robot, laptop] = [network.machine(), network.machine().plug()];
  robot.ip('link add inner up type veth peer name outer');
  robot.ip('link set outer up');
  robot.ip('address add 198.51.100.1/24 dev inner');
  await advertised(robot.plug(), 'lab');
  expect(await discover(laptop, 1)).toMatchObject([{ address: robot.address }]);
});

test('each network is told only the address that the bus has there', async (context) => {
  const network = privateNetwork(context);
  const [robot, laptop] = [network.machine(), network.machine().plug()];
  robot.ip('link add inner up type veth peer name outer');
  robot.ip('link set outer up');
  robot.ip('address add 198.51.100.1/24 dev inner');
  await advertised(robot.plug(), 'lab', `socket://${robot.address}`);
  const other = laptop.startScript(`
    import { Bonjour } from 'bonjour-service';
    const bonjour = new Bonjour({ interface: '${laptop.address}', bind: '0.0.0.0' });
    bonjour.find({ type: 'rsb' }, ({ addresses }) => console.log(addresses.join()));`);
  expect((await other.printed(/(.*)\n/))[1]).toBe(robot.address);
});

test('a bus that says goodbye during a search is not listed', async (context) => {
  const [robot, other, laptop] = machines(context, 3);
  const [leaving] = await Promise.all([advertised(robot, 'gone'), advertised(other, 'here')]);
  const search = laptop.startScript(`
    import { findBuses } from './dist/src/transport/discovery/browse.js';
    const until = ({ name }) => console.log('heard', name) ?? name === 'last';
    const buses = await findBuses({ timeout: 600_000, until });
    console.log('found', buses.map(({ name }) => name).join());`);
  await Promise.all([search.printed(/heard gone/), search.printed(/heard here/)]);
  await leaving.stop();
  await advertised(robot, 'last');
  expect((await search.printed(/found (.*)\n/))[1]).toBe('here,last');
});

test('a name that is given up while a server asks about it is free', async (context) => {
  const [robot, before] = machines(context, 2);
  await before
    .startScript(`
      import { Bonjour } from 'bonjour-service';
      const bonjour = new Bonjour({ interface: '${before.address}', bind: '0.0.0.0' });
      bonjour.server.mdns.once('query', () => bonjour.unpublishAll());
      bonjour.publish({ name: 'lab', type: 'rsb', port: 9, probe: false }).on('up', () => console.log('up'));`)
    .printed(/up/);
  const server = await advertised(robot, 'lab');
  expect(server.stderr).toMatch(/advertising socket:\/\/lab\._rsb/);
});

test('a name is taken however its accents are encoded', async (context) => {
  const [one, other] = machines(context, 2);
  await advertised(one, 'Küche'.normalize('NFD'));
  const second = await advertised(other, 'Küche');
  await until(() => /Küche-2/.test(second.stderr));
});

test('a taken mDNS port stops neither the server nor its orderly end', async (context) => {
  const [robot] = machines(context, 1);
  const occupant =
    "import { createSocket } from 'node:dgram'; createSocket('udp4').bind(5353, () => console.log('bound'));";
  await robot.startScript(occupant).printed(/bound/);
  const server = robot.startRsb('server', 'socket://0.0.0.0', '--advertise', 'lab');
  await server.printed(/port is taken. The server runs on/);
  expect(await robot.rsb('discover')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^rsb: .*port is taken.\n$/),
  });
  expect(await server.stop()).toMatchObject({ code: 0, stderr: expect.not.stringMatching(/advertising/) });
});

test('what cannot be advertised, served or found gets a clear message', async (context) => {
  const [robot] = machines(context, 1);
  const cases = [
    [['server', '--advertise', 'lab'], /loopback alone.*socket:\/\/0\.0\.0\.0/],
    [['server', 'ws://0.0.0.0'], /beyond loopback.*needs a token/],
    [['logger', 'socket://absent._rsb'], /No bus named "absent".*rsb discover/],
    [['logger', 'socket://lab._rsb?server=1'], /--advertise/],
    [['logger', 'nats://lab._rsb'], /only socket, ws and wss/],
  ];
  const runs = await Promise.all(cases.map(([args]) => robot.rsb(...args)));
  expect(runs).toMatchObject(
    cases.map(([, message]) => ({ code: 1, stderr: expect.stringMatching(message) })),
  );
});
