import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openBus, serverBus } from '../../support/buses.js';
import { scratchFolder } from '../../support/folders.js';
import { freePort } from '../../support/ports.js';
import { jsonLines, rsb, startRsb } from '../../support/processes.js';
import { rawClient } from '../../support/raw-peers.js';

test('rsb introspect prints the tree of what is on and below its scope', async () => {
  const server = await serverBus();
  const bus = await openBus(server.uri, { config: { 'introspection.displayname': 'arm\x1b' } });
  await bus.serve('/arm', { stop() {} });
  await bus.informer('/elsewhere');
  const { code, stdout } = await rsb(['introspect', '/arm', '--response-timeout', '2'], { env: server.env });
  expect(code).toBe(0);
  expect(stdout.split('\n')).toEqual([
    expect.stringMatching(/^host /),
    expect.stringMatching(/^│ clock offset [+-][\d.]+ ms, latency [\d.]+ ms/),
    expect.stringContaining(`└─ process ${process.pid}  arm\\u001b  `),
    expect.stringMatching(/^ {3}│ running, clock offset/),
    expect.stringMatching(/^ {3}└─ local-server {2}\/arm\/ {2}[\da-f-]{36}$/),
    expect.stringMatching(/^ {6}└─ local-method {2}\/arm\/stop\//),
    '',
  ]);
});

test('it shows a host, process or participant once, however many of its buses lead there', async () => {
  const [one, other] = [await serverBus(), await serverBus()];
  await one.informer('/one');
  await other.informer('/other');
  await (await openBus([one.uri, other.uri])).informer('/both');
  const { stdout } = await rsb(['introspect', one.uri, other.uri, '--json', '--response-timeout', '2']);
  const participants = ['/both/', '/one/', '/other/'].map((scope) => ({ scope }));
  expect(JSON.parse(stdout).hosts).toMatchObject([
    { processes: [{ id: String(process.pid), participants }] },
  ]);
});

test('monitor/events prints a line for each process and participant that comes or goes', async () => {
  const server = await serverBus();
  const informer = await server.informer('/a');
  const monitor = startRsb(['introspect', '-s', 'monitor/events', '--response-timeout', '2'], {
    env: server.env,
  });
  await monitor.printed(/added {2}informer/);
  await informer.close();
  await monitor.printed(/removed {2}process.*\n/);
  const lines = (await monitor.stop()).stdout.trimEnd().split('\n');
  const owner = expect.stringContaining(`process ${process.pid} on `);
  expect(lines.map((line) => line.split('  ').slice(1, -1))).toEqual([
    ['added', owner],
    ['added', 'informer', '/a/', informer.id],
    ['removed', 'informer', '/a/', informer.id],
    ['removed', owner],
  ]);
});

test.for(['monitor', 'monitor/object-tree'])('%s prints a JSON line for each change', async (style) => {
  const server = await serverBus();
  const monitor = startRsb(['introspect', '--style', style, '--json', '--response-timeout', '0.1'], {
    env: server.env,
  });
  await monitor.printed(/^\{"hosts":\[\]\}\n/);
  await server.listen('/late', () => {});
  await monitor.printed(/late.*\n/);
  const { code, stdout } = await monitor.stop();
  expect(code).toBe(0);
  expect(jsonLines(stdout)[1].hosts[0].processes[0].participants).toMatchObject([
    { kind: 'listener', scope: '/late/' },
  ]);
});

test('rsb info names the source of each option, resolves URIs, and prints no secret', async () => {
  const cwd = scratchFolder({
    'rsb.conf':
      '[transport.socket]\nhost = robot\nport = 1\n[transport.nats]\npassword = hunter1\n[other]\napikey = hunter2',
  });
  const env = {
    RSB_CONFIG_FILES: 'absent.conf:%pwd',
    RSB_TRANSPORT_SOCKET_PORT: '2',
    RSB_TRANSPORT_NATS_TOKEN: 'hunter3',
  };
  const uris = ['socket:/a?server=0', 'nats://hunter4@h/b'];
  const [text, json] = [
    await rsb(['info', ...uris], { cwd, env }),
    await rsb(['info', '--json', ...uris], { cwd, env }),
  ];
  expect(text.stdout + text.stderr + json.stdout).not.toContain('hunter');
  expect(text.stdout).toMatch(
    /absent\.conf +absent\n.*rsb\.conf +read\n.*transport\.socket\.port +2 +RSB_TRANSPORT_SOCKET_PORT/s,
  );
  const report = JSON.parse(json.stdout);
  expect(report.options['other.apikey']).toMatchObject({ value: '***', used: false });
  expect(report.uris[0].scope).toBe('/a/');
  expect(report.uris[0].transports[0].options).toMatchObject({
    host: { value: 'robot', source: `${join(cwd, 'rsb.conf')}:2` },
    port: { value: '2', source: 'RSB_TRANSPORT_SOCKET_PORT' },
    server: { value: '0', source: 'the URI' },
    tcpnodelay: { value: '1', source: 'default' },
  });
});

test('rsb info lists transports and converters on request, and everything with --verbose', async () => {
  const parts = [/transport\.socket\.port/, /^ {2}spread +host, port/m, /^ {2}utf-8-string$.*SoundChunk$/ms];
  const shown = async (...flags) => {
    const { stdout } = await rsb(['info', ...flags]);
    return parts.map((part) => part.test(stdout));
  };
  expect(await shown('--transports')).toEqual([false, true, false]);
  expect(await shown('--configuration', '--converters')).toEqual([true, false, true]);
  expect(await shown('--verbose')).toEqual([true, true, true]);
  expect(JSON.parse((await rsb(['info', '--verbose', '--json'])).stdout)).toMatchObject({
    transports: { inprocess: [] },
    converters: expect.arrayContaining(['void']),
  });
});

test('rsb info still shows a configuration that has a bad value, and fails', async () => {
  expect(await rsb(['info'], { env: { RSB_TRANSPORT_SOCKET_PORT: 'many' } })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/transport\.socket\.port +many.*transport\.socket\.server +auto +default/s),
    stderr: expect.stringContaining('port (from RSB_TRANSPORT_SOCKET_PORT) must be'),
  });
});

test('rsb info checks the options of brokers too', async () => {
  const { code, stderr } = await rsb(['info', 'nats:?tls=maybe', 'spread:?maxrate=fast', 'nats://a:1,b:2']);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^rsb: The option tls .*\nrsb: The option maxrate .*\n$/);
});

test('rsb server reports the port that it took, survives a bad client, and ends cleanly', async () => {
  const server = startRsb(['server', 'socket://127.0.0.1:0?portfile=-', '--log-level', 'warn']);
  const [port] = await server.printed(/^\d+(?=\n)/);
  (await rawClient(Number(port))).socket.write(Buffer.alloc(4));
  await server.printed(/rsb: /);
  const bus = await openBus(`socket://127.0.0.1:${port}?server=0`);
  await bus.close();
  const { code, stderr } = await server.stop('SIGINT');
  expect([code, stderr]).toEqual([0, expect.not.stringContaining('serving')]);
});

test('portfile=-2 reports the port on stderr, and writes no file', async () => {
  const cwd = scratchFolder({});
  const server = startRsb(['server', 'socket://127.0.0.1:0?portfile=-2'], { cwd });
  const [, port] = await server.printed(/serving .*:(\d+)\n/);
  const { stdout, stderr } = await server.stop();
  expect([stdout, stderr.split('\n')[0], readdirSync(cwd)]).toEqual(['', port, []]);
});

test('with --on-error abort, a bad client ends it', async () => {
  const port = await freePort();
  const server = startRsb(['server', `socket://127.0.0.1:${port}`, '--on-error', 'abort']);
  await server.printed(/serving/);
  (await rawClient(port)).socket.write(Buffer.alloc(4));
  expect((await server.exited).code).toBe(1);
});
