import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Sender } from '../../src/bus/sender.js';
import { ProtocolError } from '../../src/index.js';
import { FrameDecoder } from '../../src/wire/frame-decoder.js';
import { encodeFrame } from '../../src/wire/frame-encoder.js';
import { HeaderTemplate } from '../../src/wire/header-template.js';
import { bytesOf, frameBytes, makeFrame, SENDER } from '../support/frames.js';

const SEEDED = { seed: 14, numRuns: 2000 };
const fieldsOf = ({ bytes, start, end, payloadStart, payloadEnd, pooled, ...header }) => ({
  ...header,
  offsets: [payloadStart - start, payloadEnd - start, end - start],
});

function outcome(decoder, bytes) {
  try {
    return fieldsOf(decoder.decode(bytes, 0, bytes.length));
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    return error.message;
  }
}

test('a template writes the same bytes as the encoder, or none', () => {
  const steady = makeFrame({ sequenceNumber: 200 });
  const template = HeaderTemplate.of(steady);
  let fitted = 0;
  const property = fc.property(
    fc.constantFrom('utf-8-string', 'utf-8-string', 'ascii-string'),
    fc.uint8Array({ minLength: 4, maxLength: 5 }),
    fc.oneof(fc.nat(20_000), fc.nat(2 ** 32 - 1)),
    fc.oneof(fc.nat(), fc.integer({ min: 2 ** 49 - 2, max: Number.MAX_SAFE_INTEGER })),
    (wireSchema, payload, sequenceNumber, time) => {
      const quick = template.encode(steady.scope, wireSchema, payload, sequenceNumber, time);
      if (!quick) return;
      const header = { ...steady, wireSchema, sequenceNumber, createTime: time, sendTime: time };
      const usual = encodeFrame(header, payload);
      expect([bytesOf(quick), fieldsOf(quick)]).toEqual([bytesOf(usual), fieldsOf(usual)]);
      fitted++;
    },
  );
  fc.assert(property, SEEDED);
  expect(fitted).toBeGreaterThan(50);
});

test('an informer that has been steady still says when its scope or details change', () => {
  const sender = new Sender({}, SENDER, { pass() {} });
  const next = (scope, details) => {
    const frame = sender.frame(scope, 'bytes', Buffer.from('text'), details);
    sender.send(frame);
    return outcome(new FrameDecoder(), bytesOf(frame));
  };
  for (let count = 0; count < 40; count++) next('/a/');
  expect([next('/b/'), next('/b/'), next('/a/'), next('/a/', { createTime: 5 }), next('/a/')]).toMatchObject([
    { scope: '/b/', scopeChanged: true },
    { scope: '/b/', scopeChanged: false },
    { scope: '/a/', scopeChanged: true },
    { createTime: 5 },
    { scope: '/a/', scopeChanged: false, sequenceNumber: 44 },
  ]);
});

test('a decoder that is used to steady frames reads a damaged one as a fresh decoder does', () => {
  const steady = frameBytes({ sequenceNumber: 200 });
  const damage = fc.array(fc.tuple(fc.nat(steady.length - 1), fc.nat(255)), { maxLength: 3 });
  const property = fc.property(damage, (changes) => {
    const bytes = Buffer.from(steady);
    for (const [at, value] of changes) bytes[at] = value;
    // It may have become used to the damaged one too.
    for (const usual of [steady, bytes]) {
      const used = new FrameDecoder();
      for (let count = 0; count < 40; count++) outcome(used, usual);
      for (const next of [bytes, steady])
        expect(outcome(used, next)).toEqual(outcome(new FrameDecoder(), next));
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 300 });
});
