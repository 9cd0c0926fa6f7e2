import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventId } from '../../src/event/event-id.js';
import { uuidBytes } from '../../src/event/uuid.js';
import { Notification } from '../../src/payload/generated/messages.js';
import { ProtocolError } from '../../src/wire/errors.js';
import { notificationOf, payloadOf } from '../../src/wire/frame.js';
import { FrameDecoder } from '../../src/wire/frame-decoder.js';
import { bytesOf, frameBytes, makeFrame, SENDER, splitFrames, withPrefix } from '../support/frames.js';

const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const time = fc.oneof(fc.maxSafeNat(), fc.nat(), fc.integer({ min: 2 ** 49 - 2, max: 2 ** 49 + 2 }));
const text = fc.string({ unit: 'grapheme' });
const name = fc.stringMatching(/^[\w-]{1,12}$/);
const header = fc.record({
  scope: fc.array(name, { maxLength: 4 }).map((names) => `/${names.map((part) => `${part}/`).join('')}`),
  wireSchema: name,
  method: fc.option(name, { nil: undefined }),
  senderId: fc.uuid(),
  sequenceNumber: uint32,
  createTime: time,
  sendTime: time,
  causes: fc.array(
    fc.tuple(fc.uuid(), uint32).map((parts) => new EventId(...parts)),
    { maxLength: 3 },
  ),
  userInfos: fc.dictionary(text, text, { maxKeys: 3, noNullPrototype: true }),
  userTimes: fc.dictionary(text, fc.bigInt(0n, 2n ** 64n - 1n), { maxKeys: 3, noNullPrototype: true }),
  scopeChanged: fc.boolean(),
});

const valid = { scope: Buffer.from('/a/'), eventId: { senderId: uuidBytes(SENDER), sequenceNumber: 1 } };
const notification = (fields) => withPrefix(Notification.encode({ ...valid, ...fields }));
const appended = (...bytes) => withPrefix(Buffer.concat([Notification.encode(valid), Buffer.from(bytes)]));

test('any event survives encoding and decoding', () => {
  fc.assert(
    fc.property(header, fc.uint8Array({ maxLength: 300 }), (fields, payload) => {
      const [frame] = splitFrames([frameBytes(fields, payload)]);
      for (const [key, value] of Object.entries(fields)) expect(frame[key]).toEqual(value);
      expect(payloadOf(frame)).toEqual(payload);
    }),
  );
});

test('protobufjs reads our encoding and writes it back byte for byte', () => {
  fc.assert(
    fc.property(header, (fields) => {
      const ours = Buffer.from(notificationOf(makeFrame(fields)));
      const decoded = Notification.decode(ours);
      expect(decoded.metaData.createTime).toBe(BigInt(fields.createTime));
      expect(Buffer.from(Notification.encode(decoded))).toEqual(ours);
    }),
  );
});

test.for([0, 127, 128, 16_383, 16_384, 32_700, 32_800, 2 ** 21])(
  'a payload of %i bytes is framed exactly',
  (size) => {
    const payload = Buffer.alloc(size, 7);
    const frames = splitFrames([Buffer.concat([frameBytes({}, payload), frameBytes({ sequenceNumber: 1 })])]);
    expect(frames.map((frame) => frame.sequenceNumber)).toEqual([0, 1]);
    expect(payload.equals(payloadOf(frames[0]))).toBe(true);
  },
);

test('sequence number 0 and an empty payload are on the wire', () => {
  const decoded = Notification.decode(notificationOf(makeFrame({ sequenceNumber: 0 }, '')));
  expect(Object.hasOwn(decoded.eventId, 'sequenceNumber')).toBe(true);
  expect(Object.hasOwn(decoded, 'data')).toBe(true);
});

test('user infos reach the wire as ASCII, and plain ones unchanged', () => {
  const onWire = (userInfos) =>
    Notification.decode(notificationOf(makeFrame({ userInfos }))).metaData.userInfos.map(({ value }) =>
      Buffer.from(value).toString(),
    );
  expect(onWire({ place: 'Küche 100%' })).toEqual(['K%C3%BCche 100%25']);
  expect(onWire({ place: 'hall 100%' })).toEqual(['hall 100%']);
});

test('a key named __proto__ stays an ordinary key', () => {
  const [frame] = splitFrames([frameBytes({ userInfos: JSON.parse('{"__proto__":"x"}') })]);
  expect(Object.entries(frame.userInfos)).toEqual([['__proto__', 'x']]);
});

test('a scope without its final slash, unknown fields and negative times are accepted', () => {
  expect(splitFrames([notification({ scope: Buffer.from('/a/b') })])[0].scope).toBe('/a/b/');
  expect(splitFrames([appended(8, 1, 0x11, ...Array(8).fill(0), 0x1a, 1, 0, 0x25, 0, 0, 0, 0)])).toHaveLength(
    1,
  );
  expect(splitFrames([notification({ metaData: { createTime: -5, sendTime: 3 } })])[0].createTime).toBe(-5);
});

test.for([
  ['it is empty', Buffer.alloc(4)],
  ['the event id is missing', withPrefix([0x32, 1, 0x2f])],
  ['the scope is missing', notification({ scope: undefined })],
  ['is not a scope', notification({ scope: Buffer.from('/a b/') })],
  ['is not a scope', notification({ scope: Buffer.from('/a\n') })],
  ['is not a scope', notification({ scope: Buffer.from('') })],
  ['not ASCII', notification({ wireSchema: Buffer.from('ü') })],
  ['longer than 1024', notification({ method: Buffer.alloc(1025, 'a') })],
  ['not 16 bytes', notification({ eventId: { senderId: Buffer.alloc(15), sequenceNumber: 0 } })],
  ['event id is incomplete', appended(0x6a, 2, 0x10, 1)],
  ['send time is missing', appended(0x7a, 2, 0x10, 1)],
  ['user time is incomplete', appended(0x7a, 8, 0x10, 1, 0x18, 1, 0x3a, 2, 0x0a, 0)],
  ['runs past its end', appended(0x4a, 5, 1)],
  ['runs past its end', appended(0x4a, ...Array(9).fill(0xff), 1)],
  ['does not end', appended(8, ...Array(10).fill(0x80), 1)],
  ['does not end', appended(0x4a)],
  ['wire type 3', appended(0x0b)],
  ['no valid number', appended(0, 0)],
  ['no valid number', appended(...Array(9).fill(0xf8), 1, 0)],
])('a frame is refused with "%s" (%#)', ([reason, bytes]) => {
  expect(() => splitFrames([bytes])).toThrow(reason);
});

test('a frame may reach the size limit, and one byte more is refused from its prefix alone', () => {
  const bytes = frameBytes();
  expect(splitFrames([bytes], bytes.length - 4)).toHaveLength(1);
  expect(() => splitFrames([bytes.subarray(0, 4)], bytes.length - 5)).toThrow(/exceeds the limit/);
  expect(() => splitFrames([Buffer.from([1, 0]), Buffer.from([0, 4])])).toThrow(/limit of 67108864/);
});

test('a damaged frame is refused as a protocol error, or else protobufjs accepts it too', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(header, damage, (fields, changes) => {
      const bytes = bytesOf(makeFrame(fields)).subarray(4);
      for (const [position, value] of changes) bytes[position % bytes.length] = value;
      try {
        new FrameDecoder().decodeNotification(bytes);
      } catch (error) {
        expect(error).toBeInstanceOf(ProtocolError);
        return;
      }
      expect(() => Notification.decode(bytes)).not.toThrow();
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
});
