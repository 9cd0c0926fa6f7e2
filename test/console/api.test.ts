import { once } from 'node:events';
import http from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeJson } from '../../src/console/payloads.js';
import { SoundChunk, SoundEvent } from '../../src/index.js';
import { TypeCatalog } from '../../src/payload/proto/catalog.js';
import { payloadToJson } from '../../src/payload/text/json.js';
import { quickModel, rig, saved, sceneOf, wavOf } from '../components/support.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { jsonLines, PROJECT, start } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { serveWeb } from './serve-web.js';

/** The web server in this process, on a bus of its own. */
async function served(listen = {}, watchToken = undefined) {
  const bus = await serverBus();
  const web = await serveWeb(bus, listen, watchToken);
  const open = (method, path, headers = {}) =>
    http.request(`${web.url}api/${path}`, { method, headers, agent: false }).on('error', () => {});
  const responseTo = async (request) => (await once(request, 'response'))[0];
  const post = async (path, body = '', headers = {}) => {
    const response = await responseTo(open('POST', path, headers).end(body));
    return [response.statusCode, ...jsonLines(Buffer.concat(await response.toArray()).toString())];
  };
  const watch = (path, headers = {}) => responseTo(open('GET', path, headers).end());
  return { bus, url: web.url, open, post, watch, responseTo };
}

function linesOf(response) {
  const lines = [];
  createInterface(response.on('error', () => {}))
    .on('line', (line) => lines.push(JSON.parse(line)))
    .on('error', () => {});
  return lines;
}

test('events go both ways as JSON, and none is missed once the headers are there', async () => {
  const { bus, post, watch } = await served();
  await (await bus.informer('/kept', { retain: true })).publish('earlier');
  const [kept, all] = [linesOf(await watch('events/kept?retained')), linesOf(await watch('events/a'))];
  const id = await (await bus.informer('/a/b')).publish(SoundEvent.create({ name: 'Tür' }));
  await until(() => all.length > 0);
  expect(all[0]).toMatchObject({ scope: '/a/b/', eventId: id.eventId, data: { name: 'Tür' } });

  const heard = await collect(bus, '/a/in');
  const cases = [
    ['', '', 'void', undefined],
    ['', '\ufeff"Grüße"\r\n', 'utf-8-string', 'Grüße'],
    ['', '21', 'double', 21],
    ['', '{"a": [1]}', 'utf-8-string', '{"a": [1]}'],
    ['?type=int64', '"9007199254740993"', 'int64', 9007199254740993n],
    [
      '?type=rst.audition.SoundEvent',
      '{"name": "dog"}',
      SoundEvent.wireSchema,
      expect.objectContaining({ name: 'dog' }),
    ],
  ];
  for (const [query, body] of cases) expect((await post(`events/a/in${query}`, body))[0]).toBe(200);
  const [, { eventId }] = await post('events/a/in/', 'raw', { 'content-type': 'application/octet-stream' });
  await until(() => heard.length > cases.length && all.length > cases.length + 1 && kept.length > 0);
  expect(heard.slice(0, -1).map(({ wireSchema, data }) => [wireSchema, data])).toEqual(
    cases.map((one) => one.slice(2)),
  );
  expect(all.at(-1)).toMatchObject({ eventId, wireSchema: 'bytes', data: '726177' });
  expect(kept).toMatchObject([{ data: 'earlier' }]);
});

test('a message that is read as JSON can be sent again as it is', async () => {
  const proto = `syntax = "proto3"; package t; enum E { A = 0; B = 1; }
    message M { sint64 big = 1; bytes raw = 2; repeated double reals = 3; map<string, uint64> counts = 4; E e = 5; M inner = 6; }`;
  const own = await TypeCatalog.load([], [join(scratchFolder({ 'm.proto': proto }), 'm.proto')], false);
  const type = await own.require('.t.M');
  const flat = {
    big: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    raw: fc.uint8Array(),
    reals: fc.array(fc.double().filter((real) => !Object.is(real, -0))),
    counts: fc.dictionary(fc.stringMatching(/^[a-c]+$/), fc.bigInt(0n, 2n ** 64n - 1n)),
    e: fc.nat(1),
  };
  const property = fc.asyncProperty(fc.record({ ...flat, inner: fc.record(flat) }), async (fields) => {
    const json = payloadToJson(type.decode(type.encode(fields)));
    const { bytes } = await encodeJson(Buffer.from(JSON.stringify(json)), '.t.M', own);
    expect(payloadToJson(type.decode(bytes))).toEqual(json);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a call gives its result, its progress or its error, and hanging up cancels it', async () => {
  const { bus, post, open, responseTo } = await served();
  const signals = [];
  await bus.serve('/robot', {
    double(value, { progress }) {
      progress({ fraction: 0.5 });
      return 2 * value;
    },
    fail: () => Promise.reject(new Error('no legs')),
    hang: (_, { signal }) => new Promise(() => signals.push(signal)),
  });
  expect(await post('call/robot/double', '21')).toEqual([200, 42]);
  expect(await post('call/robot/double?progress', '1')).toEqual([
    200,
    { progress: { fraction: 0.5 } },
    { result: 2 },
  ]);
  const failure = { code: 'REMOTE_FAILURE', error: '/robot/fail/ failed: no legs' };
  expect([await post('call/robot/fail'), await post('call/robot/fail?progress=1')]).toEqual([
    [502, failure],
    [200, failure],
  ]);
  expect(await post('call/robot/hang?timeout=0.05')).toEqual([
    504,
    { code: 'TIMEOUT', error: expect.stringMatching(/is busy/) },
  ]);
  const waiting = await responseTo(open('POST', 'call/robot/hang?progress').end());
  await until(() => signals.length === 2);
  waiting.destroy();
  await until(() => signals[1].aborted);
});

test('a bad request is refused with its cause, and publishes nothing', async () => {
  const { bus, post, open, responseTo } = await served({ maxframesize: '4096' });
  const heard = await collect(bus, '/a');
  for (const [path, body, status, message] of [
    ['events/a', 'hello', 400, /not JSON.*double quotes/],
    ['events/a', Buffer.from('"\xe4"', 'latin1'), 400, /UTF-8/],
    ['events/a%20b', '1', 400, /not a scope/],
    ['events/a?tpye=int64', '1', 400, /unknown key "tpye"/],
    ['events/a?type=int32', '1.5', 400, /must be an integer/],
    ['events/a?type=bytes', '"xyz"', 400, /hexadecimal/],
    ['events/a?type=.SoundEvent', '{}', 400, /Did you mean .rst.audition.SoundEvent/],
    ['events/a?type=.rst.audition.SoundEvent', '{"nome": 1}', 400, /no field "nome"/],
    ['events/a', `"${'x'.repeat(5000)}"`, 413, /exceeds 4096 bytes/],
    ['call/', '', 400, /Name a method/],
    ['call/a/b?timeout=soon', '', 400, /timeout must be a number/],
    ['audio/a', '', 400, /\?rate=16000/],
    ['audio/a?rate=16', '', 400, /rate of 16 Hz/],
    ['audio/a?rate=16000', 'RIFF\0\0\0\0WAVEfmt ', 400, /raw samples/],
    ['eventsx', '', 404, /no such page/],
  ])
    expect(await post(path, body), path).toMatchObject([status, { error: expect.stringMatching(message) }]);
  const unending = open('POST', 'events/a');
  unending.write('1'.repeat(5000));
  expect([(await responseTo(unending)).statusCode, heard]).toEqual([413, []]);
});

test('the token may act, the watch token only watch, and a foreign page neither', async () => {
  const { post, watch } = await served({ token: 'full', origins: 'http://panel.test' }, 'look');
  const outcomes = async (headers) => [
    (await watch('events/a', headers)).statusCode,
    ...(await Promise.all(
      ['events/a', 'audio/a?rate=8000'].map(async (path) => (await post(path, '', headers))[0]),
    )),
  ];
  const as = (token) => ({ authorization: `Bearer ${token}` });
  expect(await outcomes({})).toEqual([401, 401, 401]);
  expect(await outcomes(as('wrong'))).toEqual([401, 401, 401]);
  expect(await outcomes(as('look'))).toEqual([200, 403, 403]);
  expect(await post('call/a/b', '', as('look'))).toEqual([403, { error: 'This token may only watch.' }]);
  expect(await outcomes(as('full'))).toEqual([200, 200, 200]);
  expect(await outcomes({ ...as('full'), origin: 'http://foreign.test' })).toEqual([403, 403, 403]);
  const listed = await watch('events/a', { ...as('look'), origin: 'http://panel.test' });
  expect([listed.statusCode, listed.headers['access-control-allow-origin']]).toEqual([
    200,
    'http://panel.test',
  ]);
  await expect(served({}, 'look')).rejects.toThrow(/watch token limits nobody/);
  const unguarded = await served();
  for (const headers of [{ origin: 'http://foreign.test' }, { host: 'rebound.test' }])
    expect((await unguarded.post('events/a', '1', headers))[0]).toBe(403);
});

test('a reader that stalls holds nobody up, and is then told how many events it has missed', async () => {
  const { bus, watch } = await served();
  const stalled = await watch('events/flood');
  const quick = await bus.listen('/flood', () => {});
  const informer = await bus.informer('/flood');
  // More than its queue and the sockets hold.
  const text = 'x'.repeat(2 ** 20);
  for (let count = 0; count < 64; count++) await informer.publish(text);
  await informer.publish('last');
  await bus.router.flush();
  const lines = linesOf(stalled);
  await until(() => lines.at(-1)?.data === 'last');
  const missed = lines.reduce((sum, line) => sum + (line.missed ?? 0), 0);
  expect([missed > 0, lines.length + missed, quick.dropped, bus.errors]).toEqual([true, 65, 0, []]);
});

test('audio is published while it is sent, sample for sample, and ends when its sender goes away', async () => {
  const { bus, open } = await served();
  const chunks = await collect(bus, '/mic', { type: SoundChunk });
  const sent = Buffer.from(Int16Array.from({ length: 3200 }, (_, index) => 10 * index - 9000).buffer);
  const request = open('POST', 'audio/mic/left?rate=8000&channels=2');
  for (const piece of [sent.subarray(0, 777), sent.subarray(777)]) request.write(piece);
  await until(() => chunks.length === 10);
  request.destroy();
  await until(() => chunks.length === 11);
  expect(Buffer.concat(chunks.map(({ data }) => data.data))).toEqual(sent);
  expect(chunks[10]).toMatchObject({
    scope: '/mic/left/',
    data: { rate: 8000, channels: 2, sampleCount: 0 },
  });
});

test('the Python example sends a recording, and prints its sounds', async (context) => {
  const python = needProgram(context, 'python3');
  const { bus, url } = await served({ token: 'secret' });
  const components = await rig(bus.uri);
  await components.start('recognizer', {
    model: await saved(await quickModel(undefined, ['knock', 'whistle'])),
  });
  const args = [
    '-I',
    join(PROJECT, 'examples/listen.py'),
    await wavOf(sceneOf('whistle', 'knock')),
    '--url',
    url,
    '--fast',
  ];
  const [heard, refused] = await Promise.all(
    ['secret', 'wrong'].map(
      (token) => start(python, args, { env: { RSB_TRANSPORT_WS_TOKEN: token } }).exited,
    ),
  );
  expect(heard).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(/^whistle \d+%\nknock \d+%\n$/),
  });
  expect(refused).toMatchObject({ code: 1, stderr: 'The token is wrong.\n' });
});
