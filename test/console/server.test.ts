import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { blockToChunk } from '../../src/audio/chunk.js';
import { soundImage } from '../../src/console/sound-image.js';
import { erbNumber } from '../../src/sound/features/auditory/erb.js';
import { collect, openBus, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { natsServer } from '../support/nats.js';
import { needProgram } from '../support/needs.js';
import { rsb, startScript } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { serveWeb } from './serve-web.js';
import { joinAsPage, startWeb, tone } from './support.js';

async function get({ port }, options = {}, client = http) {
  const [response] = await once(client.request({ host: '127.0.0.1', port, ...options }).end(), 'response');
  return Object.assign(response, { body: Buffer.concat(await response.toArray()).toString() });
}

async function closeCode({ port }, headers) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}`, { headers });
  socket.once('message', () => socket.close(1000));
  return (await once(socket, 'close'))[0];
}

test('only the files of the page are served, only under its own names, and to its own origin', async () => {
  const web = await startWeb(await serverBus());
  const page = await get(web, { path: '/?any=query' });
  expect(page.body).toContain('<title>rsb console</title>');
  expect(page.headers['content-security-policy']).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
  for (const path of ['/../rsb.js', '/%2e%2e/rsb.js', '/LICENSES.txt', '/constructor'])
    expect((await get(web, { path })).statusCode).toBe(404);
  expect((await get(web, { method: 'POST' })).statusCode).toBe(405);
  expect((await get(web, { headers: { host: 'rebound.test' } })).statusCode).toBe(403);
  expect(await closeCode(web, { origin: `http://127.0.0.1:${web.port}` })).toBe(1000);
  expect(await closeCode(web, { origin: 'http://foreign.test' })).toBe(4403);
  expect(await closeCode(web, { origin: 'http://rebound.test', host: 'rebound.test' })).toBe(4403);
  expect(await web.stop('SIGINT')).toMatchObject({ code: 0, stdout: `${web.url}\n` });
});

test('a missing token beyond loopback, a taken port and a bad scope each get a clear error', async () => {
  const bus = await serverBus();
  const cases = [
    [['--hosts', 'robot.test', '--port', '0'], /needs a token/],
    [['--host', '0.0.0.0', '--port', '0'], /beyond loopback.*needs a token/],
    [['--port', String(bus.port)], /Cannot serve the console.*--port 0/],
    [['--sounds', 'no scope'], /is not a scope/],
  ];
  for (const [args, message] of cases) {
    expect(await rsb(['web', bus.uri, ...args])).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  }
});

test('with a certificate the page and its socket are encrypted', async (context) => {
  const cwd = scratchFolder();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
  const files = '-keyout key.pem -out cert.pem';
  execFileSync(needProgram(context, 'openssl'), `${request} ${files}`.split(' '), { cwd, stdio: 'ignore' });
  const web = await startWeb(await serverBus(), ['--certfile', 'cert.pem', '--keyfile', 'key.pem'], { cwd });
  const trust = { ca: readFileSync(`${cwd}/cert.pem`), servername: 'localhost' };
  expect(web.url).toMatch(/^https:/);
  expect((await get(web, trust, https)).body).toContain('rsb console');
  const socket = new WebSocket(`wss://127.0.0.1:${web.port}`, trust);
  expect([...(await once(socket, 'message'))[0]]).toEqual([0, 0, 0, 0]);
  socket.terminate();
});

test('a page that stops taking events loses them, and holds no publisher back', async () => {
  const bus = await serverBus();
  const page = await joinAsPage(await serveWeb(bus));
  const stuck = await page.reader('/camera', { queue: { size: 1, stallTimeout: Infinity } });
  const marks = await collect(page, '/mark');
  const camera = await bus.informer('/camera');
  const mark = await bus.informer('/mark');
  await until(async () => (await mark.publish()) && marks.length > 0);
  // Several times what the queues on the way can hold.
  for (let count = 0; count < 96; count++) await camera.publish(new Uint8Array(2 ** 20));
  expect(stuck.pending).toBeGreaterThan(0);
  expect(stuck.pending).toBeLessThan(20);
  expect(bus.errors).toEqual([]);

  await stuck.close();
  await until(async () => (await mark.publish('after')) && marks.at(-1).data === 'after');
});

test("a page gets the audio of its own scope alone, and the console's methods stay off the bus", async () => {
  const bus = await serverBus();
  const everything = await collect(bus, '/__rsb/console');
  const page = await joinAsPage(await serveWeb(bus));
  const heard = await collect(page, '/audio');
  const [own, below] = [await bus.informer('/audio'), await bus.informer('/audio/robot7')];
  const chunk = blockToChunk(tone(440, 0.01));
  await until(async () => (await below.publish(chunk)) && (await own.publish(chunk)) && heard.length > 2);
  expect(new Set(heard.map(({ scope }) => scope))).toEqual(new Set(['/audio/']));
  expect(await page.ask('overview')).toMatchObject({ urls: bus.urls, connected: true, local: true });
  expect(everything).toEqual([]);
});

test("events and calls use the user's types, and no file is read", async () => {
  const cwd = scratchFolder({
    'demo/Pose.proto': 'syntax = "proto2"; package demo; message Pose { required double x = 1; }',
    'demo/Speed.proto':
      'syntax = "proto3"; package demo; message Speed { double x = 1; repeated bool on = 2; }',
    'private.txt': 'private',
  });
  const bus = await serverBus();
  const calls = [];
  await bus.serve('/arm', {
    move: { handler: (pose) => calls.push(pose) && pose, resultType: '.demo.Pose' },
    speed: { handler: (bytes) => bytes, resultType: '.demo.Speed' },
  });
  const page = await joinAsPage(await startWeb(bus, ['-I', '.'], { cwd }));
  const call = (argument, method = '/arm/move') => page.ask('call', { method, argument, timeout: 60_000 });
  expect(await call('pb:.demo.Pose:{x: 1.5}')).toMatchObject({ wireSchema: '.demo.Pose', lines: ['x: 1.5'] });
  const speed = async (fields) => (await call(`pb:.demo.Speed:{${fields}}`, '/arm/speed')).lines;
  expect(await speed('')).toEqual(['x: 0']);
  expect((await speed('on: true '.repeat(200))).join().match(/true/g)).toHaveLength(200);
  await expect(call('#P"private.txt"')).rejects.toThrow(/reads no file/);
  await expect(call('', '/')).rejects.toThrow(/Name a method/);
  expect(calls).toHaveLength(1);

  const informer = await bus.informer('/pose', { type: '.demo.Pose' });
  const shown = (scope, bytes) =>
    until(async () => {
      await informer.publish(bytes, { scope });
      return (await page.ask('events', { watcher: 'one', scope })).events[0]?.lines;
    });
  expect(await shown('/pose/whole', calls[0])).toEqual(['x: 1.5']);
  expect(await shown('/pose/cut', calls[0].subarray(0, 1))).toEqual([
    'bytes:09',
    expect.stringContaining('cannot be decoded'),
  ]);
});

test('on NATS too, a page sees participants and traffic, and calls methods', async (context) => {
  const uri = `nats://127.0.0.1:${(await natsServer(context)).port}`;
  const bus = await openBus(uri);
  await bus.serve('/robot', { status: () => 'running' });
  const page = await joinAsPage(await serveWeb({ ...bus, uri }));
  const robot = await page.remote('/robot');
  await page.ask('overview');
  await until(async () => {
    expect(await robot.call('status', undefined, { timeout: 60_000 })).toBe('running');
    const { members, traffic } = await page.ask('survey', { measure: true });
    return members.some(({ kind }) => kind === 'local-method') && traffic[0]?.scope === '/robot/status/';
  });
});

test.for([8000, 48_000])("the image of a tone at %i Hz is brightest in that tone's channel", (rate) => {
  const { levels, width, low, high } = soundImage(blockToChunk(tone(500, 0.25, rate)));
  const bytes = Buffer.from(levels, 'base64');
  const position = Math.floor(bytes.indexOf(255) / width) / (bytes.length / width - 1);
  expect(position).toBeCloseTo((erbNumber(500) - erbNumber(low)) / (erbNumber(high) - erbNumber(low)), 1);
});

test('a slow listener is blamed until it has died, though it is listed for longer', async () => {
  const bus = await serverBus();
  const page = await joinAsPage(await serveWeb(bus));
  const slow = startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${bus.uri}');
    await bus.listen('/data', () => new Promise(() => {}), { queue: { size: 1, stallTimeout: Infinity } });
    console.log('listening');`);
  await slow.printed(/listening/);
  const informer = await bus.informer('/data');
  for (let count = 0; count < 5; count++) informer.publish(count).catch(() => {});
  const listener = async () => {
    await setTimeout(200);
    return (await page.ask('survey', {})).members.find(
      ({ kind, scope }) => kind === 'listener' && scope === '/data/',
    );
  };
  await until(async () => (await listener())?.warning);
  await slow.stop('SIGKILL');
  await until(async () => !(await listener()).warning);
  expect(await listener()).toMatchObject({ responsive: false });
});
