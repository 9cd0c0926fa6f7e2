import { expect, test } from 'vitest';
import { FixedWindows } from '../../../src/sound/find/fixed-windows.js';
import { StreamSegmenter } from '../../../src/sound/find/stream-segmenter.js';
import { largestDifference, mix, noise, piecesOf } from '../../audio/signals.js';

const RATE = 8000;
const EPOCH = 1_800_000_000;

/** Blocks of 0.1 s, with a burst of half a second at each onset. */
function blocksOf(seconds, onsets, rate = RATE) {
  const samples = noise(rate, seconds, 0.003);
  for (const onset of onsets) mix(samples, rate, onset, noise(rate, 0.5, 0.2, 7));
  return piecesOf(samples, [rate / 10]).map((piece) => ({ samples: piece, rate, channels: 1 }));
}

/** `timingOf` gives a block's timing from its index, or null to lose it. */
function run(blocks, timingOf = () => ({})) {
  const gaps = [];
  const stream = new StreamSegmenter({ onGap: (gap) => gaps.push(gap) });
  const pushed = blocks.flatMap((block, index) =>
    timingOf(index) ? stream.push(block, timingOf(index)) : [],
  );
  const segments = [...pushed, ...stream.flush()];
  return { segments, gaps, onsets: segments.map(({ onset }) => onset % EPOCH) };
}

test('exact capture times shift the segments and change nothing else', () => {
  const blocks = blocksOf(8, [1, 5.03]);
  const stamped = run(blocks, (index) => ({ time: EPOCH + index / 10 }));
  expect(largestDifference(stamped.onsets, run(blocks).onsets)).toBeLessThan(1e-5);
  expect(largestDifference(stamped.onsets, [1, 5.03])).toBeLessThan(0.002);
  expect(stamped.gaps).toEqual([]);
});

test('jitter in capture times is averaged out and their drift is followed', () => {
  const jitter = noise(1, 600, 0.02, 3);
  const { onsets, gaps } = run(blocksOf(60, [10, 55]), (index) => ({
    time: EPOCH + (index / 10) * 1.002 + jitter[index],
  }));
  expect(largestDifference(onsets, [10.02, 55.11])).toBeLessThan(0.012);
  expect(gaps).toEqual([]);
});

test.each([
  ['with', (index) => EPOCH + index / 10],
  ['without', () => undefined],
])('lost blocks close the open sound, and the clock stays right %s capture times', (_, timeOf) => {
  const timingOf = (index) =>
    index >= 33 && index < 40 ? null : { time: timeOf(index), lost: index === 40 ? 7 : 0 };
  const { segments, onsets, gaps } = run(blocksOf(7, [3, 4.3]), timingOf);
  expect(largestDifference(onsets, [3, 4.3])).toBeLessThan(0.002);
  expect(segments[0].offset % EPOCH).toBeCloseTo(3.3, 4);
  expect(gaps).toMatchObject([
    {
      reason: 'lost',
      lost: 7,
      time: expect.closeTo(segments[0].offset, 4),
      duration: expect.closeTo(0.7, 4),
    },
  ]);
});

test('noise that keeps losing blocks is no sound', () => {
  const { segments, gaps } = run(blocksOf(30, []), (index) =>
    index % 4 === 2 ? null : { lost: index % 4 === 3 ? 1 : 0 },
  );
  expect([segments.length, gaps.length]).toEqual([0, 75]);
});

test('a change of format is reported, and later sounds come at the new rate, in mono', () => {
  const stereo = blocksOf(3, [1], 16_000).map(({ samples, rate }) => ({
    samples: new Float32Array(2 * samples.length).map((_, i) => (i % 2) * samples[i >> 1]),
    rate,
    channels: 2,
  }));
  const { segments, onsets, gaps } = run([...blocksOf(3, [2.5]), ...stereo]);
  expect(largestDifference(onsets, [2.5, 4])).toBeLessThan(0.002);
  expect(segments.map(({ sound }) => sound.rate)).toEqual([8000, 16_000]);
  expect(gaps).toMatchObject([{ reason: 'format', duration: 0, format: { rate: 16_000, channels: 2 } }]);
});

test.each([60, -3])('capture times that jump by %i s are a gap', (jump) => {
  const { onsets, gaps } = run(blocksOf(8, [2, 6]), (index) => ({
    time: EPOCH + index / 10 + (index >= 40 ? jump : 0),
  }));
  expect(largestDifference(onsets, [2, 6 + jump])).toBeLessThan(0.002);
  expect(gaps).toMatchObject([{ reason: 'time', duration: expect.closeTo(jump, 4) }]);
});

test('a fast sender that stamps blocks as it sends them does not have its sounds cut up', () => {
  const { segments, gaps } = run(blocksOf(8, [2, 6]), (index) => ({ time: EPOCH + index / 1000 }));
  expect(segments.map(({ onset, offset }) => (offset - onset).toFixed(1))).toEqual(['0.5', '0.5']);
  expect(gaps).toEqual([]);
});

test('a refused block leaves the open sound alone', () => {
  const stream = new StreamSegmenter();
  for (const block of blocksOf(3, [2.5])) stream.push(block);
  expect(() => stream.push({ samples: new Float32Array(2), rate: 0, channels: 1 })).toThrow(/0 Hz/);
  expect(() => stream.push(blocksOf(1, [])[0], { time: Number.NaN })).toThrow(/time NaN/);
  expect(stream.flush()).toHaveLength(1);
});

test.each([
  [
    3.4,
    {},
    [
      [0, 1],
      [1, 2],
      [2, 3],
    ],
  ],
  [
    1.5,
    {},
    [
      [0, 1],
      [1, 1.5],
    ],
  ],
  [
    2.2,
    { hop: 0.5 },
    [
      [0, 1],
      [0.5, 1.5],
      [1, 2],
    ],
  ],
  [
    5,
    { length: 0.5, hop: 2 },
    [
      [0, 0.5],
      [2, 2.5],
      [4, 4.5],
    ],
  ],
])('%f s are cut into fixed windows with %j, whatever the chunk size', (seconds, options, expected) => {
  const samples = noise(RATE, seconds, 0.1);
  for (const size of [77, Infinity]) {
    const windows = new FixedWindows(RATE, options);
    const segments = [
      ...piecesOf(samples, [size]).flatMap((piece) => windows.push(piece)),
      ...windows.flush(),
    ];
    expect(segments.map(({ onset, offset }) => [onset, offset])).toEqual(expected);
    for (const { sound, start, offset } of segments) {
      expect(largestDifference(sound.samples, samples.subarray(start * RATE, offset * RATE))).toBe(0);
    }
  }
});
