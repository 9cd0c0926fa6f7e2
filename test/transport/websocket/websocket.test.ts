import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../../src/index.js';
import { controlFrame } from '../../../src/transport/stream/control.js';
import { FrameDecoder } from '../../../src/wire/frame-decoder.js';
import { encodeFrame } from '../../../src/wire/frame-encoder.js';
import { collect, openBus, serverBus } from '../../support/buses.js';
import { freePort } from '../../support/ports.js';
import { rsb, startRsb } from '../../support/processes.js';
import { until } from '../../support/waiting.js';
import { fakeServer } from '../broker/faults.js';
import { certificate } from './certificate.js';

async function serve(query = '', { scheme = 'ws', port = 0 } = {}) {
  const bus = await openBus(`${scheme}://127.0.0.1:${port}?server=1&${query}`);
  return Object.assign(bus, { url: bus.urls[0], port: Number(new URL(bus.urls[0]).port) });
}

/** A WebSocket of some other program. */
function plainClient(url, options) {
  const socket = new WebSocket(url, options);
  const messages = [];
  socket.on('message', (message) => messages.push(message)).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const closed = new Promise((resolve) => socket.on('close', (code, why) => resolve([code, String(why)])));
  return Object.assign(socket, { messages, closed, greeted: () => until(() => messages.length > 0) });
}

function frameBytes(scope, payload) {
  const { bytes, start, end } = encodeFrame(
    { ...controlFrame('hello', ''), scope, wireSchema: 'bytes' },
    payload,
  );
  return bytes.slice(start, end);
}

test('any WebSocket client can speak the socket protocol’s bytes', async () => {
  const server = await serve('token=right');
  const events = await collect(server, '/in');
  const client = plainClient(server.url, { headers: { Authorization: 'Bearer right' } });
  await client.greeted();
  expect([...client.messages[0]]).toEqual([0, 0, 0, 0]);
  const frame = frameBytes('/in/', Uint8Array.of(1, 2));
  for (const part of [frame.subarray(0, 2), frame.subarray(2)]) client.send(part);
  await until(() => events.length === 1);
  const informer = await server.informer('/out');
  await until(() => client.messages.length === 2);
  await informer.publish('text');
  const message = await until(() => client.messages[2]);
  expect(new FrameDecoder().decode(message, 0, message.length).scope).toBe('/out/');
});

test('a foreign origin or host gets a reason and nothing else, and can publish nothing', async () => {
  const server = await serve();
  const events = await collect(server, '/in');
  for (const headers of [{ Origin: 'https://other.example' }, { Host: 'other.example' }]) {
    const client = plainClient(server.url, { headers });
    client.on('open', () => client.send(frameBytes('/in/', Uint8Array.of(1))));
    expect(await client.closed).toEqual([4403, expect.stringMatching(/origin|localhost/)]);
    expect(client.messages).toEqual([]);
  }
  expect(events).toEqual([]);
});

test('a message beyond the limit is refused by its header, and one at the limit arrives', async () => {
  const server = await serve('maxframesize=200000');
  const events = await collect(server, '/in');
  const client = plainClient(server.url);
  const [{ socket }] = await once(client, 'upgrade');
  await client.greeted();
  const overhead = frameBytes('/in/', new Uint8Array(100_000)).length - 100_000;
  client.send(frameBytes('/in/', new Uint8Array(200_004 - overhead)));
  await until(() => events.length === 1);
  // Only the header of a masked binary message of 200,005 bytes.
  socket.write(Buffer.from('82ff0000000000030d4501020304', 'hex'));
  expect((await client.closed)[0]).toBe(1009);
  await until(() => server.errors.some(({ message }) => /^Disconnected .*payload size/.test(message)));
});

test('a peer that says goodbye and leaves its connection open is let go', async () => {
  const server = await serve('stalltimeout=1');
  const socket = connectTcp({ port: server.port, host: '127.0.0.1', allowHalfOpen: true });
  const client = plainClient(server.url, { createConnection: () => socket });
  await client.greeted();
  socket.end = () => socket;
  client.close(1000);
  await until(() => server.router.transports[0].clientCount === 0);
});

test('a broken connection is reported with its cause', async () => {
  const server = await serve();
  const relayed = [];
  const port = await fakeServer((socket) => {
    relayed.push(socket);
    const far = connectTcp(server.port, '127.0.0.1').on('error', () => {});
    socket
      .on('close', () => far.destroy())
      .pipe(far)
      .pipe(socket);
  });
  const client = await openBus(`ws://127.0.0.1:${port}?server=0`);
  relayed[0].resetAndDestroy();
  expect((await until(() => client.statuses[0])).error.message).toMatch(/ECONNRESET|EPIPE/);
});

test('a token beyond ASCII is read as UTF-8 in a header too', async () => {
  const server = await serve(`token=${encodeURIComponent('Schlüssel')}`);
  const Authorization = Buffer.from('Bearer Schlüssel').toString('latin1');
  const client = plainClient(server.url, { headers: { Authorization } });
  await until(() => client.messages.length > 0);
});

test('a foreign origin is refused in the older handshake too, which names it in another header', async () => {
  const client = plainClient((await serve()).url, { protocolVersion: 8, origin: 'https://other.example' });
  client.on('message', () => client.close(1000));
  expect(await client.closed).toEqual([4403, expect.stringMatching(/origin/)]);
});

test('text, a malformed frame or silence costs only that connection', async () => {
  const server = await serve('silencetimeout=2');
  const mute = connectTcp(server.port, '127.0.0.1');
  const muteClosed = once(mute.resume(), 'close');
  const [talker, garbler] = [plainClient(server.url), plainClient(server.url)];
  await Promise.all([talker.greeted(), garbler.greeted()]);
  talker.send('{"op":"subscribe"}');
  garbler.send(Uint8Array.of(255, 255, 255, 255));
  expect(await talker.closed).toEqual([1003, expect.stringMatching(/binary/)]);
  await Promise.all([garbler.closed, muteClosed]);
  await until(() => server.errors.some(({ message }) => /^Disconnected .*sent text/.test(message)));
  await server.serve('/still', { here: () => true });
  expect(await (await (await openBus(server.url)).remote('/still')).call('here')).toBe(true);
});

test('a client that stops reading is dropped, and the others go on', async () => {
  const server = await serve('stalltimeout=1');
  const client = plainClient(server.url);
  await client.greeted();
  client.pause();
  const informer = await server.informer('/bulk');
  for (let count = 0; count < 40; count++) await informer.publish(new Uint8Array(1e6));
  expect(server.errors).toMatchObject([{ code: 'SLOW_CONSUMER' }]);
});

test('a plain HTTP request is told what the port is for, and a half-sent one does not delay closing', async () => {
  const server = await serve('silencetimeout=600');
  const idle = connectTcp(server.port, '127.0.0.1').on('error', () => {});
  idle.resume().write('GET / HT');
  const response = await fetch(`http://127.0.0.1:${server.port}/`);
  expect([response.status, await response.text()]).toEqual([426, expect.stringMatching(/RSB bus/)]);
  await server.close();
  await until(() => idle.closed);
});

test('no token shows in output, errors or introspection', async () => {
  const server = await serve('token=hush-right');
  const events = await collect(server, '/__rsb', { raw: true });
  const logger = startRsb(['logger', '--log-level', 'debug', `${server.url}/a?token=hush-right`]);
  const refused = await Promise.all([
    rsb(['send', '1', `${server.url}/a?token=hush-wrong`]),
    rsb(['bridge', `${server.url}/a?token=hush-wrong -> inprocess:`]),
  ]);
  for (const { code, stderr } of refused)
    expect([code, stderr]).toEqual([1, expect.stringMatching(/refused this client: The token is wrong/)]);
  const announced = () => events.map(({ data }) => String(Buffer.from(data)));
  await until(() => announced().some((text) => text.includes('token=')));
  expect(JSON.stringify([refused, await logger.stop(), server.urls, announced()])).not.toContain('hush');
});

test('a client that is refused on reconnecting is told, and returns when it is welcome again', async () => {
  const port = await freePort();
  const first = await serve('token=old', { port });
  const client = await openBus(`${first.url}?server=0&token=old`);
  await first.close();
  const second = await serve('token=new', { port });
  await until(() => client.errors.length > 0);
  await second.close();
  await serve('token=old', { port });
  await until(() => client.connected);
  expect(client.errors.map(({ message }) => message)).toEqual([expect.stringMatching(/token is wrong/)]);
});

test('in mode auto a client takes over from a server that leaves', async () => {
  const url = `ws://127.0.0.1:${await freePort()}`;
  const [first, second] = [await openBus(url), await openBus(url)];
  await second.serve('/still', { here: () => true });
  await first.close();
  await until(() => second.statuses.length === 2);
  expect(await (await (await openBus(`${url}?server=0`)).remote('/still')).call('here')).toBe(true);
});

test('a client of the wrong transport is told to check the port', async (context) => {
  const [socket, plain] = [await serverBus(), await serve()];
  const secure = await serve(certificate(context).serve, { scheme: 'wss' });
  await expect(connect(`ws://127.0.0.1:${socket.port}`)).rejects.toThrow(/serves ws:\/\//);
  await expect(connect(`ws://127.0.0.1:${secure.port}`)).rejects.toThrow(/serves ws:\/\//);
  await expect(connect(`wss://127.0.0.1:${plain.port}`)).rejects.toThrow(/serves wss:\/\//);
});

test('a wss client checks the certificate’s authority and name', async (context) => {
  const { serve: files, trust } = certificate(context, 'DNS:robot');
  const { url } = await serve(files, { scheme: 'wss' });
  await expect(connect(`${url}?servername=robot`)).rejects.toThrow(/self.signed.*option cafile/);
  await expect(connect(`${url}?${trust}`)).rejects.toThrow(/does not match(?!.*cafile).*option servername/);
  expect((await openBus(`${url}?${trust}&servername=robot`)).connected).toBe(true);
});

test('a wss server names what is wrong with its files', async (context) => {
  const [one, other] = [certificate(context), certificate(context)];
  const start = (query) => connect(`wss://127.0.0.1:0?${query}`);
  await expect(start('')).rejects.toThrow(/needs the options certfile and keyfile/);
  await expect(start(`certfile=${one.cert}&keyfile=${other.key}`)).rejects.toThrow(/belong together/);
  await expect(start(`certfile=${one.cert}&keyfile=${one.key}.absent`)).rejects.toThrow(/key\.pem\.absent/);
  const pem = encodeURIComponent(readFileSync(one.key, 'utf8'));
  await expect(start(`certfile=${one.cert}&keyfile=${pem}`)).rejects.toThrow(
    /^The option keyfile must be the path of a PEM file\.$/,
  );
});
