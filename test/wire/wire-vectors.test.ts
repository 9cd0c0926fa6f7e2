import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventUuid } from '../../src/event/event-id.js';
import { Converters } from '../../src/payload/converters.js';
import { bundledTypes } from '../../src/payload/generated/messages.js';
import { payloadOf } from '../../src/wire/frame.js';
import { encodeFrame } from '../../src/wire/frame-encoder.js';
import { bytesOf, splitFrames } from '../support/frames.js';
import { needShared } from '../support/needs.js';

const converters = new Converters(bundledTypes);

function vectors(context) {
  const list = JSON.parse(readFileSync(needShared(context, 'reference/rsb-wire-vectors.json'), 'utf8'));
  expect(list).toHaveLength(80);
  return list.map((vector) => ({ ...vector, bytes: Buffer.from(vector.hex, 'hex') }));
}

/** A value in the vectors' notation: bytes in hex, 64-bit integers as text. */
function notation(value) {
  if (value === undefined || value === null) return null;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.map(notation);
  if (!value.$type) return value;
  const shown = value.$type.fieldsArray.filter(
    ({ name, repeated, options }) => repeated || Object.hasOwn(value, name) || options?.default !== undefined,
  );
  return Object.fromEntries(shown.map(({ name }) => [name, notation(value[name])]));
}

const reading = (frame) => ({
  scope: frame.scope,
  senderId: frame.senderId,
  sequenceNumber: frame.sequenceNumber,
  eventId: eventUuid(frame),
  method: frame.method ?? null,
  wireSchema: frame.wireSchema,
  data: notation(converters.decode(frame.wireSchema, payloadOf(frame))),
  causes: frame.causes.map((id) => ({ ...id, eventId: id.eventId })),
  userInfos: frame.userInfos,
  userTimes: Object.fromEntries(Object.entries(frame.userTimes).map(([key, time]) => [key, String(time)])),
  createTime: String(frame.createTime),
  sendTime: String(frame.sendTime),
});

test('each frame of the original implementations decodes to what they read', (context) => {
  for (const { name, bytes, expect: expected } of vectors(context)) {
    expect(splitFrames([bytes]).map(reading), name).toEqual([expected]);
  }
});

test('the frames come out the same however the stream is split', (context) => {
  const all = vectors(context);
  const stream = Buffer.concat(all.map(({ bytes }) => bytes));
  const check = (sizes) => {
    const chunks = [];
    for (let at = 0; at < stream.length; at += chunks.at(-1).length) {
      chunks.push(stream.subarray(at, at + sizes[chunks.length % sizes.length]));
    }
    expect(splitFrames(chunks).map(reading)).toEqual(all.map((vector) => vector.expect));
  };
  check([1]);
  fc.assert(fc.property(fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 }), check), {
    numRuns: 25,
  });
});

test('encoding the same events gives the very bytes that those peers sent', (context) => {
  // The one exception is text that would harm rsb-python, which is escaped.
  for (const { name, bytes } of vectors(context).filter((vector) => !vector.name.includes('non-ascii'))) {
    const [frame] = splitFrames([bytes]);
    const value = converters.decode(frame.wireSchema, payloadOf(frame));
    const payload = converters.resolve(frame.wireSchema).encode(value);
    expect(bytesOf(encodeFrame(frame, payload)).toString('hex'), name).toBe(bytes.toString('hex'));
  }
});
