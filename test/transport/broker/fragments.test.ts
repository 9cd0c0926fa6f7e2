import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FragmentedNotification } from '../../../src/payload/generated/messages.js';
import { parseFragment, splitFrame } from '../../../src/transport/broker/fragments.js';
import { Reassembly } from '../../../src/transport/broker/reassembly.js';
import { ProtocolError } from '../../../src/wire/errors.js';
import { notificationOf } from '../../../src/wire/frame.js';
import { frameOf } from './frames.js';

const Fragmented = FragmentedNotification.reflection;
const MIB = 2 ** 20;

const frames = fc
  .record({
    payload: fc.uint8Array({ maxLength: 3000, size: 'max' }),
    sequenceNumber: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    method: fc.option(fc.constant('REQUEST'), { nil: undefined }),
    userInfos: fc.dictionary(fc.constantFrom('a', 'b'), fc.string({ maxLength: 10 })),
    scopeChanged: fc.boolean(),
  })
  .map(({ payload, ...header }) => frameOf(payload, header));
const sizes = fc.integer({ min: 180, max: 2000 });

const hexOf = (frame) => Buffer.from(notificationOf(frame)).toString('hex');
const fragmentsOf = (frame, size) => splitFrame(frame, size).map(parseFragment);

function reassembly(maxFrameSize = MIB) {
  const abandoned = [];
  const instance = new Reassembly(maxFrameSize, (reason) => abandoned.push(reason));
  onTestFinished(() => instance.stop());
  const addAll = (fragments, stream = '') =>
    fragments.flatMap((fragment) => instance.add(fragment, stream) ?? []);
  return { abandoned, addAll };
}

test('fragments keep to their size, and only the first has more than an id and data', () => {
  fc.assert(
    fc.property(frames, sizes, (frame, size) => {
      const fragments = splitFrame(frame, size);
      expect(Math.max(...fragments.map(({ length }) => length))).toBeLessThanOrEqual(size);
      const decoded = fragments.map((bytes) => Fragmented.decode(bytes));
      expect(decoded.map(({ dataPart, numDataParts }) => [dataPart, numDataParts])).toEqual(
        fragments.map((_, index) => [index, fragments.length]),
      );
      expect(String(decoded[0].notification.scope)).toBe('/foo/bar/');
      for (const { notification } of decoded.slice(1)) {
        expect(Object.keys(Fragmented.lookupType('Notification').toObject(notification)).sort()).toEqual([
          'data',
          'eventId',
        ]);
        expect(notification.eventId.sequenceNumber).toBe(frame.sequenceNumber);
      }
    }),
  );
});

test('fragments in any order give the very bytes of the event', () => {
  const { addAll } = reassembly();
  fc.assert(
    fc.property(frames, sizes, fc.gen(), (frame, size, gen) => {
      const fragments = fragmentsOf(frame, size);
      const shuffled = gen(fc.shuffledSubarray, fragments, { minLength: fragments.length });
      expect(addAll(shuffled).map(hexOf)).toEqual([hexOf(frame)]);
    }),
  );
});

test('a damaged fragment is read or refused with a ProtocolError', () => {
  const { addAll } = reassembly();
  fc.assert(
    fc.property(fc.nat(), fc.nat(255), fc.nat(3), (position, byte, cut) => {
      const [bytes] = splitFrame(frameOf('text'), 1000);
      bytes[position % bytes.length] = byte;
      try {
        addAll([parseFragment(bytes.subarray(0, bytes.length - cut))]);
      } catch (error) {
        expect(error).toBeInstanceOf(ProtocolError);
      }
    }),
    { numRuns: 300 },
  );
});

test('repeats are ignored, and streams are kept apart', () => {
  const { addAll } = reassembly();
  const frame = frameOf('x'.repeat(400));
  const [first, second, third] = fragmentsOf(frame, 220);
  expect(addAll([first, first, second, second], 'a')).toEqual([]);
  expect(addAll([third], 'b')).toEqual([]);
  expect(addAll([third], 'a').map(hexOf)).toEqual([hexOf(frame)]);
});

test('fragments that disagree on their number are refused', () => {
  const [first, second] = fragmentsOf(frameOf('x'.repeat(400)), 220);
  expect(() => reassembly().addAll([first, { ...second, count: 9 }])).toThrow(/disagree/);
});

test('an event at the size limit is taken, and one byte more is refused', () => {
  const frame = frameOf('x'.repeat(5000));
  const size = notificationOf(frame).length;
  for (const fragmentSize of [1000, 10_000]) {
    expect(reassembly(size).addAll(fragmentsOf(frame, fragmentSize))).toHaveLength(1);
    expect(() => reassembly(size - 1).addAll(fragmentsOf(frame, fragmentSize))).toThrow(/maxframesize/);
  }
  expect(() => reassembly(1000).addAll(fragmentsOf(frame, 1000).slice(0, 2))).toThrow(/maxframesize/);
});

test('a header that fits no fragment is refused with the remedy', () => {
  const frame = frameOf('', { userInfos: { note: 'x'.repeat(1000) } });
  expect(() => splitFrame(frame, 1000)).toThrow(/Move large user infos into the payload/);
});

test.each([
  ['1024 events', 1024, 600, 400],
  ['four times the size limit', 4, 7 * MIB, 6.9 * MIB],
])('unfinished events are bounded by %s, and the oldest goes first', (_, room, eventSize, fragmentSize) => {
  const { abandoned, addAll } = reassembly(8 * MIB);
  const [first, last] = fragmentsOf(frameOf(Buffer.alloc(eventSize)), Math.floor(fragmentSize));
  for (let stream = 0; stream < room; stream++) addAll([first], String(stream));
  expect(abandoned).toEqual([]);
  addAll([first], 'one more');
  expect(abandoned).toEqual([expect.stringMatching(/too many/)]);
  expect([addAll([last], '1').length, addAll([last], '0').length]).toEqual([1, 0]);
});

test('an event whose rest never comes is given up, but a slow one is not', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { abandoned, addAll } = reassembly();
  const fragments = fragmentsOf(frameOf('x'.repeat(1000)), 220);
  addAll([fragments[0]], 'cut off');
  addAll([fragments[1]], 'began before listening');
  const slow = fragments.flatMap((fragment) => {
    vi.advanceTimersByTime(29_000);
    return addAll([fragment], 'slow');
  });
  expect([slow.length, abandoned]).toEqual([1, [expect.stringMatching(/never came/)]]);
});
