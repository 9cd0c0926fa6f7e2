import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCallTarget } from '../../../src/bus/rpc/call-target.js';
import { loadTypes } from '../../../src/cli/type-options.js';
import { payloadToJson } from '../../../src/payload/text/json.js';
import { collect, openBus, serverBus, serverProcess } from '../../support/buses.js';
import { scratchFolder } from '../../support/folders.js';
import { freePort } from '../../support/ports.js';
import { RSB, rsb, start, startRsb } from '../../support/processes.js';
import { until } from '../../support/waiting.js';
import { ROBOT_TYPES } from './robot-types.js';

const PATIENT = ['--timeout', '60'];

/** Serves one method, and gives a function that runs `rsb call` and the requests that came. */
async function serving(scope, method, handler = () => {}, resultType = undefined) {
  const bus = await serverBus();
  const requests = [];
  const record = (argument, request) => requests.push(request) && handler(argument);
  await bus.serve(scope, { [method]: { handler: record, resultType } });
  return {
    bus,
    requests,
    call: (args, options) => rsb(['call', ...PATIENT, ...args], { env: bus.env, ...options }),
  };
}

test("the manual's call without a method name goes to the scope itself, and prints nothing for void", async () => {
  const { call, requests } = await serving('/', 'foobar');
  expect(await call(['socket:/foobar/()'])).toMatchObject({ code: 0, stdout: '', stderr: '' });
  expect(requests).toMatchObject([{ scope: '/foobar/', wireSchema: 'void' }]);
});

test.each([
  ['socket:/foo/bar(#P"my-file")', '/foo/bar', 'Grüße\n'],
  ['socket:/printer/print(-)', '/printer/print', 'Grüße\n'],
  ['socket:/printer/print(-:binary)', '/printer/print', '4772c3bcc39f650a'],
  ['socket:/printer/print(#P"my-data.txt")', '/printer/print', 'Grüße\n'],
  ['socket:/printer/print(#P"my-data.txt":latin-1)', '/printer/print', 'GrÃ¼Ã\x9fe\n'],
  ['socket:/printer/print(#P"my-data.txt":binary)', '/printer/print', '4772c3bcc39f650a'],
])("the manual's %s works", async (text, scope, expected) => {
  const [, server, method] = scope.split('/');
  const { call, requests } = await serving(`/${server}`, method);
  const cwd = scratchFolder({ 'my-file': 'Grüße\n', 'my-data.txt': 'Grüße\n' });
  expect(await call([text], { cwd, input: 'Grüße\n' })).toMatchObject({ code: 0, stderr: '' });
  expect(requests[0].wireSchema).toBe(text.includes('binary') ? 'bytes' : 'utf-8-string');
  expect(payloadToJson(requests[0].data)).toBe(expected);
});

test("the manual's protobuf example works, and a message result is printed in text format", async () => {
  const folder = scratchFolder(ROBOT_TYPES);
  const schema = '.rst.robot.RobotCollision';
  const { call, requests } = await serving('/mycomponent', 'handlecollision', (bytes) => bytes, schema);
  const fields =
    'kind: "SELF" collision_detail: { geometry: { contact_points: [ { x: 0 y: 1 z: 2 frame_id: "foo" }, ' +
    '{ x: 3 y: 4 z: 5 } ] } object_1: "o1" } ';
  const { code, stdout } = await call([
    `-I${folder}/`,
    `-l${join(folder, 'rst/robot/RobotCollision.proto')}`,
    `socket:/mycomponent/handlecollision(pb:${schema}:{${fields}})`,
  ]);
  expect(code).toBe(0);
  const type = await (await loadTypes({ idlPath: [folder], onDemandIdlLoading: 'blocking' })).require(schema);
  const contactPoints = [
    { x: 0, y: 1, z: 2, frameId: 'foo' },
    { x: 3, y: 4, z: 5 },
  ];
  expect(payloadToJson(type.decode(requests[0].data))).toEqual({
    kind: 0,
    collisionDetail: { geometry: { contactPoints }, object_1: 'o1' },
  });
  expect(stdout).toMatch(
    /^kind: SELF\ncollision_detail \{\n {2}geometry \{\n.*frame_id: "foo".*object_1: "o1"\n\}\n$/s,
  );
});

test('results are printed exactly, and strings in quotes with control characters escaped', async () => {
  const { bus, call } = await serving('/a', 'status', () => 'run"ning\x1b[2J');
  await bus.serve('/a', {
    echo: (value) => value,
    unsigned: { handler: (value) => value, resultType: 'uint64' },
  });
  const printed = async (...args) => (await call(args)).stdout;
  expect(await printed('/a/status()')).toBe('"run\\"ning\\u001b[2J"\n');
  expect(await printed('--raw', '/a/status()')).toBe('run"ning\x1b[2J');
  expect(await printed('/a/echo(-9223372036854775808)')).toBe('-9223372036854775808\n');
  expect(await printed('/a/unsigned(18446744073709551615)')).toBe('18446744073709551615\n');
  expect(JSON.parse(await printed('--json', '/a/echo(9007199254740993)'))).toMatchObject({
    method: 'REPLY',
    data: '9007199254740993',
  });
});

test('a result of an unknown schema is shown as bytes', async () => {
  const { call } = await serving('/a', 'get', () => Uint8Array.of(8, 255), '.x.Y');
  expect(await call(['/a/get()'])).toMatchObject({
    code: 0,
    stdout: 'bytes:08ff\n',
    stderr: expect.stringContaining('.x.Y is unknown'),
  });
});

test('a remote error, silence and an empty bus each end with status 1 and their own message', async () => {
  const { call } = await serving('/a', 'fail', () => Promise.reject(new Error('jammed')));
  const failure = (pattern) => ({ code: 1, stdout: '', stderr: expect.stringMatching(pattern) });
  expect(await call(['/a/fail()'])).toMatchObject(failure(/^rsb: \/a\/fail\/ failed: jammed\n$/));
  expect(await call(['/a/fail()', '--log-level', 'off'])).toMatchObject(failure(/^rsb: .* jammed\n$/));
  expect(await call(['/a/typo()', '-t', '0.1'])).toMatchObject(
    failure(/Nobody answered on \/a\/typo\/ within 0.1 s/),
  );
  expect(await rsb(['call', `socket://127.0.0.1:${await freePort()}/a/b()`])).toMatchObject(
    failure(/\/a\/b\/.*became the server itself, and found nobody/),
  );
});

test('--no-wait delivers the request and waits for nothing', async () => {
  const { call, requests } = await serving('/a', 'slow', () => new Promise(() => {}));
  expect(await call(['--no-wait', '/a/slow(1.5)'])).toMatchObject({ code: 0, stdout: '' });
  await until(() => requests.length === 1);
  expect(requests[0].data).toBe(1.5);
});

test('--on-error abort gives a call up as soon as the connection is lost', async () => {
  const server = await serverProcess();
  const requests = await collect(await openBus(server.uri), '/a');
  const call = startRsb(['call', '--on-error', 'abort', '-t', '600', '/a/b()'], { env: server.env });
  await until(() => requests.length === 1);
  await server.stop('SIGKILL');
  expect(await call.exited).toMatchObject({ code: 1, stderr: expect.stringContaining('Lost socket://') });
});

test('a call loads no package unless its transport or its payload needs one', async () => {
  const spy = "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));";
  const preload = join(scratchFolder({ 'spy.cjs': spy }), 'spy.cjs');
  const packagesOf = async (uri, argument) => {
    const bus = await openBus(uri);
    await bus.serve('/a', { echo: (value) => value });
    const args = [
      '-r',
      preload,
      RSB,
      'call',
      ...PATIENT,
      `${bus.urls[0].replace(/\/$/, '')}/a/echo(${argument})`,
    ];
    const { code, stderr } = await start(process.execPath, args).exited;
    expect(code, stderr).toBe(0);
    return [...new Set(stderr.match(/(?<=node_modules\/)[^/]+/g))];
  };
  expect(await packagesOf('socket://127.0.0.1:0?server=1', '"text"')).toEqual([]);
  expect(await packagesOf('ws://127.0.0.1:0?server=1', '1')).toEqual(['ws']);
  expect(
    await packagesOf('socket://127.0.0.1:0?server=1', 'pb:.rst.audition.SoundEvent:{name:"a"}'),
  ).toContain('protobufjs');
});

test.each([
  ['socket://h:1/a/b("x(y)?")', 'socket://h:1/a/b', '/a/b/', '"x(y)?"'],
  ['socket://h:1/a?server=0/b(1)', 'socket://h:1/a/b?server=0', '/a/b/', '1'],
  ['socket://h:1?server=0/a/b()', 'socket://h:1/a/b?server=0', '/a/b/', ''],
  ['socket://h:1/a/b?server=0(1)', 'socket://h:1/a/b?server=0', '/a/b/', '1'],
  ['socket://h:1/a/b(1)?server=0', 'socket://h:1/a/b?server=0', '/a/b/', '1'],
  ['nats:/a?cafile=/etc/ca.pem/b()', 'nats:/a/b?cafile=/etc/ca.pem', '/a/b/', ''],
  ['nats:/a/b?cafile=/etc/ca.pem()', 'nats:/a/b?cafile=/etc/ca.pem', '/a/b/', ''],
])('%s is understood', (text, uri, scope, argument) => {
  expect(parseCallTarget(text)).toEqual({ uri, scope, serverScope: '/a/', method: 'b', argument });
});

test('a call that is written wrongly is refused without its secrets', () => {
  expect(() => parseCallTarget('nats://me:hunter2@h/a/b')).toThrow(
    /^"nats:\/\/\*\*\*@h\/a\/b" has no argument/,
  );
  expect(() => parseCallTarget('socket:/()')).toThrow(/names no method/);
});
