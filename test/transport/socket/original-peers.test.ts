import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ProtocolError, SlowConsumerError } from '../../../src/index.js';
import { collect, openBus, QUIET, serverBus } from '../../support/buses.js';
import { bytesOf, frameBytes } from '../../support/frames.js';
import { rawClient, rawServer, relayTo } from '../../support/raw-peers.js';
import { until } from '../../support/waiting.js';

const SAFE_SCHEMAS = ['void', 'bool', 'int64', 'double', 'utf-8-string', 'scope'];

test('the server greets with four zeros and relays frames unchanged, but never back to their sender', async () => {
  const server = await serverBus();
  const [sender, receiver] = [await rawClient(server.port), await rawClient(server.port)];
  const frame = frameBytes({ wireSchema: '.some.Unknown' });
  sender.socket.write(frame);
  await until(() => receiver.frames.length === 1);
  receiver.socket.write(frameBytes({ scope: '/answer/' }));
  await until(() => sender.frames.length > 0);
  expect([...sender.greeting]).toEqual([0, 0, 0, 0]);
  expect(bytesOf(receiver.frames[0])).toEqual(frame);
  expect(sender.frames.map(({ scope }) => scope)).toEqual(['/answer/']);
});

test('an original client gets every event and no control message', async () => {
  const server = await serverBus();
  const original = await rawClient(server.port);
  const client = await openBus(server.uri, QUIET);
  await collect(client, '/elsewhere');
  await (await client.informer('/camera')).publish('picture');
  await client.close();
  await server.close();
  await original.ended;
  expect(original.frames.map(({ scope }) => scope)).toEqual(['/camera/']);
});

test('an original server gets one control message, in a schema that every implementation knows', async () => {
  const server = await rawServer();
  const client = await openBus(server.uri, QUIET);
  const events = await collect(client, '/test');
  const [peer] = server.clients;
  // Such a server relays the greeting of any other client of ours.
  await until(() => peer.frames.length === 1);
  peer.socket.write(Buffer.concat([bytesOf(peer.frames[0]), frameBytes()]));
  await until(() => events.length === 1);
  await client.close();
  expect(peer.frames).toHaveLength(1);
  expect(SAFE_SCHEMAS).toContain(peer.frames[0].wireSchema);
});

test('a client with a slow listener still finds a welcome that comes behind a flood', async () => {
  const server = await rawServer();
  const client = await openBus(server.uri, QUIET);
  await client.reader('/test', { queue: { size: 1, stallTimeout: Infinity } });
  const [peer] = server.clients;
  for (let sequenceNumber = 0; sequenceNumber < 30; sequenceNumber++)
    peer.socket.write(frameBytes({ sequenceNumber, wireSchema: 'bytes' }, Buffer.alloc(1e5)));
  peer.socket.write(frameBytes({ scope: '/__rsb/link/' }, 'welcome '));
  await until(() => peer.on('/__rsb/link/').length > 1);
});

test('an original client that forwards the greeting of one of ours is not taken for one of ours', async () => {
  const server = await serverBus();
  const bridge = await rawClient(server.port);
  await server.listen('/test', () => informer.publish('answer'));
  const informer = await server.informer('/answer');
  const hello = frameBytes({ scope: '/__rsb/link/' }, 'hello ');
  bridge.socket.write(Buffer.concat([frameBytes({ scope: '/other/' }), hello, frameBytes()]));
  await until(() => bridge.on('/answer/').length === 1);
  expect(bridge.on('/__rsb/link/')).toEqual([]);
});

test('an original client that half-closes right after its last frame loses nothing, though it is slowed', async () => {
  const server = await serverBus();
  const reader = await server.reader('/test', { queue: { size: 1 } });
  const frames = Array.from({ length: 50 }, (_, sequenceNumber) =>
    frameBytes({ sequenceNumber, wireSchema: 'bytes' }, Buffer.alloc(3e4)),
  );
  const peer = await rawClient(server.port);
  peer.socket.end(Buffer.concat(frames));
  await until(() => reader.pending > 2);
  for (let expected = 0; expected < 50; expected++)
    expect((await reader.read()).sequenceNumber).toBe(expected);
  await peer.ended;
});

test('a client of ours is sent only the scopes that it listens to', async () => {
  const server = await serverBus();
  const relay = await relayTo(server.port);
  const client = await openBus(relay.uri);
  const remote = await client.remote('/server');
  await server.serve('/server', { ping() {} });
  const audio = await collect(client, '/audio');
  await (await client.listen('/camera', () => {})).close();
  await remote.call('ping');
  await remote.call('ping');
  await (await server.informer('/camera')).publish(new Uint8Array(1e6));
  await (await server.informer('/audio/left')).publish('sound');
  await until(() => audio.length === 1);
  expect(relay.bytesFromServer()).toBeLessThan(50_000);
});

test.for([
  ['garbage', Buffer.from('\x05\0\0\0hello')],
  ['a greeting of its own', Buffer.alloc(4)],
  ['an oversized frame', Buffer.from([1, 0, 0, 4])],
  ['an HTTP request', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
  ['an invalid scope', frameBytes({ scope: '/te t/' })],
])('a client that sends %s loses its connection, and nobody else notices', async ([, bytes]) => {
  const server = await serverBus();
  const [faulty, healthy] = [await rawClient(server.port), await rawClient(server.port)];
  faulty.socket.write(bytes);
  await faulty.ended;
  await (await server.informer('/after')).publish('still here');
  await until(() => healthy.on('/after/').length === 1 && server.errors.length > 0);
  expect(healthy.frames.filter(({ scope }) => !scope.startsWith('/__rsb/'))).toHaveLength(1);
  expect(server.errors).toEqual([expect.any(ProtocolError)]);
});

test('a client reconnects after a malformed frame from its server', async () => {
  const server = await rawServer();
  const client = await openBus(server.uri);
  const events = await collect(client, '/test');
  server.clients[0].socket.write(Buffer.from('\x05\0\0\0hello'));
  await until(() => server.clients.length === 2);
  server.clients[1].socket.write(frameBytes());
  await until(() => events.length === 1);
  expect(client.statuses[0].error.message).toMatch(/malformed frame/);
});

test('a peer that stops reading is dropped while 150 MB pass, and another gets every event in order', async () => {
  const server = await serverBus('stalltimeout=3');
  const stalled = await rawClient(server.port);
  stalled.socket.pause();
  const numbers = [];
  await (await openBus(server.uri)).listen('/bulk', (event) => void numbers.push(event.sequenceNumber));
  const informer = await (await openBus(server.uri)).informer('/bulk');
  const payload = new Uint8Array(1e6);
  for (let count = 0; count < 150; count++) await informer.publish(payload);
  await until(() => numbers.length === 150);
  expect(numbers).toEqual([...Array(150).keys()]);
  expect(server.errors).toEqual([expect.any(SlowConsumerError)]);

  // All that the server ever held for it is what it can still read.
  stalled.socket.resume();
  await stalled.ended;
  expect(stalled.on('/bulk/').length).toBeLessThan(32);
});

test('an original peer that reads slowly loses nothing', async () => {
  const server = await serverBus();
  const slow = await rawClient(server.port);
  slow.socket.on('data', () => {
    slow.socket.pause();
    void setTimeout(2).then(() => slow.socket.resume());
  });
  const informer = await server.informer('/bulk');
  for (let count = 0; count < 300; count++) await informer.publish(new Uint8Array(1e5));
  await until(() => slow.on('/bulk/').length === 300);
  expect(server.errors).toEqual([]);
});

test('an original publisher is slowed for a slow listener', async () => {
  const server = await serverBus();
  const reader = await server.reader('/test', { queue: { size: 1, stallTimeout: Infinity } });
  const { socket } = await rawClient(server.port);
  for (let sequenceNumber = 0; sequenceNumber < 300; sequenceNumber++) {
    socket.write(frameBytes({ sequenceNumber, wireSchema: 'bytes' }, Buffer.alloc(1e5)));
  }
  await until(() => reader.pending > 2);
  for (let expected = 0; expected < 300; expected++) {
    expect(reader.pending).toBeLessThan(10);
    expect((await reader.read()).sequenceNumber).toBe(expected);
    await setTimeout(1);
  }
});

test('closing does not wait for a peer that never closes its side', async () => {
  const server = await serverBus('stalltimeout=0.3');
  const peer = await rawClient(server.port);
  peer.socket.allowHalfOpen = true;
  await server.close();
  expect(peer.socket.readableEnded).toBe(true);
});

test.runIf(process.platform === 'linux')(
  'closing says so if an original server has not read everything',
  async () => {
    const server = await rawServer();
    const client = await openBus(`${server.uri}&stalltimeout=1`, QUIET);
    server.clients[0].socket.pause();
    await (await client.informer('/bulk')).publish(new Uint8Array(1e6));
    await client.close();
    expect(client.errors.map(({ message }) => message)).toEqual([expect.stringMatching(/may be missing/)]);
  },
);
