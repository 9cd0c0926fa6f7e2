import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfFile } from '../../src/bus/configuration/conf-file.js';
import { Configuration } from '../../src/bus/configuration/configuration.js';
import { connect } from '../../src/index.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { startScript } from '../support/processes.js';
import { until } from '../support/waiting.js';

function load(files, env = {}, overrides = {}) {
  const folder = scratchFolder(files);
  return Configuration.load(overrides, {
    cwd: folder,
    env: { HOME: folder, RSB_CONFIG_FILES: '%user:%pwd', ...env },
  });
}

const FILES = {
  '.config/rsb.conf': '[transport.socket]\nhost = azurit\nport = 5301\nserver = 0\n',
  'rsb.conf': '[transport.socket]\nhost = localhost # a comment\n',
};

test('user file, working directory, environment, program and URI override each other in turn', async () => {
  const env = {
    RSB_TRANSPORT_SOCKET_PORT: '4444',
    RSB_TRANSPORT_SOCKET_HOST: '',
    RSB_TRANSPORT_SOCKET_TCPNODELAY: '1',
  };
  const configuration = await load(FILES, env, {
    'transport.socket.tcpNoDelay': 0,
    'transport.socket.port': undefined,
  });
  const setting = (name) => Object.values(configuration.settings.get(`transport.socket.${name}`));
  expect(['server', 'host', 'port', 'tcpnodelay'].map(setting)).toEqual([
    ['0', expect.stringContaining(`${join('.config', 'rsb.conf')}:4`)],
    ['localhost', expect.stringMatching(/rsb.conf:2$/)],
    ['4444', 'RSB_TRANSPORT_SOCKET_PORT'],
    ['0', 'the program'],
  ]);
  const [options] = configuration.transportsFor('socket://robot');
  expect([options.text('host'), options.text('port')]).toEqual(['robot', '4444']);
});

test('RSB_CONFIG_FILES replaces the list of files', async () => {
  const configuration = await load(
    { ...FILES, other: 'transport.socket.port=1' },
    { RSB_CONFIG_FILES: '%pwd:other' },
  );
  expect(['server', 'port'].map((name) => configuration.text(`transport.socket.${name}`))).toEqual([
    'auto',
    '1',
  ]);
});

test('an empty RSB_CONFIG_FILES means no files', async () => {
  expect((await load(FILES, { RSB_CONFIG_FILES: '' })).files).toEqual([]);
});

test('a URI without a scheme takes every enabled transport', async () => {
  const schemes = async (env) => (await load({}, env)).transportsFor('/a').map(({ scheme }) => scheme);
  expect(await schemes({})).toEqual(['socket']);
  expect(await schemes({ RSB_TRANSPORT_INPROCESS_ENABLED: 'True' })).toEqual(['socket', 'inprocess']);
  await expect(schemes({ RSB_TRANSPORT_SOCKET_ENABLED: '0' })).rejects.toThrow(/No transport is enabled/);
});

test('letter case, spaces, quotes and comments make no difference', () => {
  const text = '; title\n\n [ Transport . Socket ] # here\n\tPORT="5"\n[a]\n".rst.B" = c = d';
  expect([...parseConfFile(text, 'f')].map(([name, { value }]) => [name, value])).toEqual([
    ['transport.socket.port', '5'],
    ['a.".rst.B"', 'c = d'],
  ]);
});

test('quotes in a name matter only where they hold a dot', () => {
  const text = '[transport."socket"]\n"port" = 1\n["transport"."socket.new"."a"]\nport = 2';
  expect([...parseConfFile(text, 'f').keys()]).toEqual([
    'transport.socket.port',
    'transport."socket.new".a.port',
  ]);
});

test('a line that cannot be read is named, without its value', () => {
  expect(() => parseConfFile('[transport.nats]\ntoken: hunter2', 'f')).toThrow(/^f:2: .*"token"\. Write/);
});

test.for([
  ['socket://127.0.0.1:65536', /port \(from the URI\) must be a whole number from 0 to 65535/],
  ['socket:?server=maybe', /server \(from the URI\) must be one of 0, 1, auto/],
  ['socket:?sever=0', /no option "sever"/],
  ['carrier-pigeon:', /no transport "carrier-pigeon"/],
  [{ onError() {} }, /Give connect\(\) a URI/],
])('connecting to %s is refused with the reason', async ([uri, reason]) => {
  await expect(connect(uri)).rejects.toThrow(reason);
});

test('without a URI, connect follows the environment, and onhandlererror=EXIT ends the process', async () => {
  const server = await serverBus();
  const events = await collect(server, '/a');
  const script = startScript(
    `import { connect } from 'rsb-node';
    const bus = await connect();
    await bus.listen('/fatal', () => { throw new Error('broken'); });
    await (await bus.informer('/a')).publish('here');`,
    { env: { ...server.env, RSB_ERRORHANDLING_ONHANDLERERROR: 'exit' } },
  );
  await until(() => events.length === 1);
  await (await server.informer('/fatal')).publish(1);
  expect(await script.exited).toMatchObject({ code: 1, stderr: expect.stringMatching(/broken\n$/) });
});
