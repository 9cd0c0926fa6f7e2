import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UNTHROTTLED } from '../../../src/transport/back-pressure.js';
import { transportOptions } from '../../../src/transport/catalog.js';
import { parseMethods, parseWelcome } from '../../../src/transport/spread/handshake.js';
import { open } from '../../../src/transport/spread/index.js';
import {
  encodeMessage,
  groupOf,
  groupsOf,
  MessageSplitter,
  parseMessage,
  Service,
} from '../../../src/transport/spread/message.js';
import { ProtocolError } from '../../../src/wire/errors.js';
import { payloadOf } from '../../../src/wire/frame.js';
import { openBus } from '../../support/buses.js';
import { until } from '../../support/waiting.js';
import { fakeServer } from '../broker/faults.js';
import { frameOf } from '../broker/frames.js';

const { steps } = JSON.parse(
  readFileSync(new URL('../../fixtures/spread-session.json', import.meta.url), 'utf8'),
);
const LOGIN = steps.slice(0, 6);

const bytesOf = ({ hex }) => Buffer.from(hex, 'hex');
const fromDaemon = (bytes) => ({ from: 'daemon', hex: Buffer.from(bytes).toString('hex') });

/** Plays the daemon's part, each step once the client has written as much as it did in the recording. */
async function replay(script) {
  const daemon = { heard: '' };
  daemon.port = await fakeServer((socket) => {
    const rest = [...script];
    let expected = 0;
    socket.on('data', (chunk) => {
      daemon.heard += chunk.toString('hex');
      while (rest[0]?.from === 'daemon' || daemon.heard.length >= expected + rest[0]?.hex.length) {
        const step = rest.shift();
        if (step.from === 'daemon') socket.write(bytesOf(step));
        else expected += step.hex.length;
      }
    });
  });
  return daemon;
}

async function openAgainst(script) {
  const daemon = await replay(script);
  const seen = { frames: [], errors: [], statuses: [] };
  const transport = await open(
    transportOptions('spread', { host: '127.0.0.1', port: String(daemon.port), silencetimeout: '600' }),
    {
      receive: (frame) => seen.frames.push(frame),
      report: (error) => seen.errors.push(error),
      status: (status) => seen.statuses.push(status),
    },
  );
  return { daemon, transport, ...seen };
}

const names = fc.stringMatching(/^[!-~]{0,31}$/);
const messages = fc.record({
  service: fc.constantFrom(Service.fifo | Service.selfDiscard, Service.agreed, Service.join, 0x1100),
  sender: names,
  groups: fc.array(names, { maxLength: 4 }),
  data: fc.uint8Array({ maxLength: 200 }).map((bytes) => Buffer.from(bytes)),
});

test('the client writes the very bytes of the C library, and reads what the daemon answered', async () => {
  const { daemon, transport, frames, errors } = await openAgainst(steps);
  await transport.subscribe('/foo/');
  await until(() => frames.length === 2);
  transport.send(frameOf('answer', { sequenceNumber: 2 }), UNTHROTTLED);
  transport.unsubscribe('/foo/');
  await transport.close();
  const recorded = steps.flatMap(({ from, hex }) => (from === 'client' ? hex : [])).join('');
  await until(() => daemon.heard.length >= recorded.length);
  expect(daemon.heard).toBe(recorded);
  expect(
    frames.map((frame) => [frame.scope, frame.sequenceNumber, Buffer.from(payloadOf(frame)).toString()]),
  ).toEqual([
    ['/foo/bar/', 0, 'whole'],
    ['/foo/bar/', 1, 'one two three'],
  ]);
  expect(errors).toEqual([]);
});

test('junk and returned messages are reported, memberships ignored, and a broken stream left', async () => {
  const message = (service) =>
    encodeMessage({ service, sender: '#a#b', groups: ['g'], data: Buffer.from('junk') });
  const returned = message(Service.rejected);
  const { transport, frames, errors, statuses } = await openAgainst([
    ...steps.slice(0, 9),
    fromDaemon(message(Service.fifo)),
    fromDaemon(message(0x1100)),
    fromDaemon(Buffer.concat([returned.subarray(0, 48), Buffer.alloc(4), returned.subarray(48)])),
    steps[9],
    steps.find(({ what }) => what === 'leave /foo/'),
    fromDaemon(Buffer.alloc(48, 0xff)),
  ]);
  await transport.subscribe('/foo/');
  await until(() => frames.length === 1);
  transport.unsubscribe('/foo/');
  await until(() => statuses.length > 0);
  await transport.close();
  expect(errors.map(({ code }) => code)).toEqual(['PROTOCOL_VIOLATION', 'ACCESS_DENIED']);
  expect(statuses[0].error.message).toMatch(/larger than Spread allows/);
});

test.each([
  ['too many sessions', [LOGIN[0], fromDaemon([0xfd])], 'CONNECTION_FAILED'],
  ['asks for a login by PWORD', [LOGIN[0], fromDaemon('\x06PWORD ')], 'ACCESS_DENIED'],
  ['refused the login', [...LOGIN.slice(0, 3), fromDaemon([0xf7])], 'ACCESS_DENIED'],
])('a refusal is explained: %s', async (text, script, code) => {
  const { port } = await replay(script);
  await expect(openBus(`spread://127.0.0.1:${port}`)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(text),
  });
});

test('the answers of a login are read only once they are whole', () => {
  const cases = [
    [parseMethods, bytesOf(LOGIN[1]), ['NULL']],
    [
      parseWelcome,
      bytesOf(LOGIN[3]),
      { version: '4.4.0', privateGroup: expect.stringMatching(/#localhost$/) },
    ],
  ];
  for (const [parse, bytes, value] of cases) {
    for (let size = 0; size < bytes.length; size++) expect(parse(bytes.subarray(0, size))).toBeUndefined();
    expect(parse(Buffer.concat([bytes, bytes]))).toEqual({ value, size: bytes.length });
  }
});

test('messages in either byte order survive, however the stream is cut', () => {
  const stream = fc.array(fc.tuple(messages, fc.boolean()), { maxLength: 5 });
  fc.assert(
    fc.property(stream, fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }), (sent, cuts) => {
      const bytes = Buffer.concat(
        sent.map(([message, littleEndian]) => encodeMessage(message, littleEndian)),
      );
      const splitter = new MessageSplitter();
      const read = [];
      for (let at = 0, turn = 0; at < bytes.length; at += cuts[turn++ % cuts.length]) {
        read.push(...splitter.push(bytes.subarray(at, at + cuts[turn % cuts.length])));
      }
      expect(read).toEqual(sent.map(([message]) => message));
    }),
  );
});

test('arbitrary bytes are read or refused with a ProtocolError', () => {
  const byte = fc.oneof({ weight: 4, arbitrary: fc.constant(0) }, fc.constant(1), fc.nat(255));
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 200, size: 'max' }), (numbers) => {
      for (const parse of [parseMethods, parseWelcome, (bytes) => new MessageSplitter().push(bytes)]) {
        try {
          parse(Buffer.from(numbers));
        } catch (error) {
          expect(error).toBeInstanceOf(ProtocolError);
        }
      }
    }),
  );
});

test('the largest message is read, and a larger one refused from its header alone', () => {
  const sized = (size) =>
    encodeMessage({ service: 4, sender: '#a#b', groups: ['g'], data: Buffer.alloc(size - 32) });
  expect(parseMessage(sized(144_000), 0).message.data).toHaveLength(143_968);
  expect(() => parseMessage(sized(144_001).subarray(0, 48), 0)).toThrow(ProtocolError);
});

test("groups are RSB's digests of a scope and all above it", () => {
  expect(groupsOf('/foo/bar/')).toEqual([
    '6666cd76f96956469e7be39d750cc7d',
    groupOf('/foo/'),
    '1c184f3891344400380281315d9e738',
  ]);
});

test('options out of range are refused before connecting', async () => {
  const { port } = await replay([]);
  for (const option of ['maxfragmentsize=99', 'maxfragmentsize=140001', 'maxrate=-1']) {
    await expect(openBus(`spread://127.0.0.1:${port}?${option}`)).rejects.toMatchObject({
      code: 'INVALID_INPUT',
    });
  }
});
