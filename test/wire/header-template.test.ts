import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ProtocolError } from '../../src/index.js';
import { FrameDecoder } from '../../src/wire/frame-decoder.js';
import { encodeFrame, encodeNextFrame } from '../../src/wire/frame-encoder.js';
import { TemplateKeeper } from '../../src/wire/header-template.js';
import { bytesOf, frameBytes, makeFrame } from '../support/frames.js';

const SEEDED = { seed: 14, numRuns: 2000 };
const fieldsOf = ({ bytes, start, end, payloadStart, payloadEnd, ...header }) => ({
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

test('a steady informer writes the same bytes as any other, whatever changes next', () => {
  const steady = makeFrame({ sequenceNumber: 200 });
  const time = fc.oneof(fc.nat(), fc.integer({ min: 2 ** 49 - 2, max: Number.MAX_SAFE_INTEGER }));
  const change = fc.record(
    {
      createTime: time,
      sendTime: time,
      sequenceNumber: fc.oneof(fc.nat(20_000), fc.nat(2 ** 32 - 1)),
      other: fc.constantFrom(
        {},
        {},
        {},
        { scope: '/tesu/' },
        { method: 'A' },
        { maxAge: 5 },
        { wireSchema: 'a' },
      ),
    },
    { requiredKeys: [] },
  );
  const keeper = new TemplateKeeper();
  for (let count = 0; count < 40; count++) encodeNextFrame(steady, Buffer.from('text'), keeper);
  expect(keeper.template).toBeDefined();
  const property = fc.property(
    change,
    fc.uint8Array({ minLength: 4, maxLength: 5 }),
    ({ other, ...numbers }, payload) => {
      const header = { ...steady, ...numbers, ...other };
      const [quick, usual] = [encodeNextFrame(header, payload, keeper), encodeFrame(header, payload)];
      expect([bytesOf(quick), fieldsOf(quick)]).toEqual([bytesOf(usual), fieldsOf(usual)]);
    },
  );
  fc.assert(property, SEEDED);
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
  fc.assert(property, { ...SEEDED, numRuns: 1000 });
});
