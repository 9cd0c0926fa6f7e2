import { expect, test } from 'vitest';
import { largestDifference, mix, noise, sine } from '../signals.js';
import { blockOf, hum, in16Bits, onsetsIn, RATE, takenIn } from './support.js';

const CUTS = [
  [3.004, 0.2],
  [5.5, 3],
  [10.997, 0.8],
];
const room = () => in16Bits(noise(RATE, 16, 0.005));

function cut(samples, value = 0) {
  for (const [start, length] of CUTS) samples.fill(value, start * RATE, (start + length) * RATE);
  return samples;
}

test.for([
  ['noise', () => cut(room())],
  ['hum', () => cut(hum(16))],
  ["A-law's idle value", () => cut(room(), 2 ** -12)],
])('cuts in %s make no sound and are counted, and a sound after them is heard', ([, samples]) => {
  const block = blockOf([mix(samples(), RATE, 13, sine(RATE, 0.3, 900, 0.2))]);
  expect(onsetsIn(block)).toEqual([13]);
  expect(takenIn(block).faults).toMatchObject([{ kind: 'cuts', count: 3 }]);
});

test('a sound that is cut off ends there', () => {
  const samples = cut(mix(room(), RATE, 5.2, sine(RATE, 0.6, 900, 0.2)));
  const filled = takenIn(blockOf([samples])).samples;
  expect(onsetsIn(blockOf([samples]))).toEqual([5.2]);
  expect(Math.max(...filled.subarray(5.51 * RATE, 8 * RATE))).toBeLessThan(0.02);
});

test('cuts are filled alike however the audio is split', () => {
  const block = blockOf([cut(room()), cut(in16Bits(noise(RATE, 16, 0.005, 2)))]);
  expect(largestDifference(takenIn(block, { sizes: [7, 320, 1001] }).samples, takenIn(block).samples)).toBe(
    0,
  );
});

test.for([
  ['a loud tone with pauses', () => cut(sine(RATE, 16, 1000, 0.3))],
  ['faint sounds between silences', () => cut(room()).fill(0, 0.5 * RATE, RATE)],
  [
    'a fade to silence',
    () => room().map((sample, i) => (i < 3 * RATE ? sample * Math.min(1, 30 - (10 * i) / RATE) : 0)),
  ],
])('%s pass unchanged', ([, make]) => {
  const { samples, faults } = takenIn(blockOf([make()]));
  expect([largestDifference(samples, make()), faults]).toEqual([0, []]);
});
