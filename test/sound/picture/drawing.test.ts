import { expect, test } from 'vitest';
import { frequencyAxis, linearAxis } from '../../../src/sound/picture/axes.js';
import { blues, heat } from '../../../src/sound/picture/colours.js';
import { confusionMatrixPng } from '../../../src/sound/picture/confusion-matrix.js';
import { dotsOf, shortened } from '../../../src/sound/picture/font.js';
import { pixelsOf } from './pixels.js';

const labelsOf = (axis) => axis.ticks.map(({ label }) => label);
const diagonal = (size) =>
  Array.from({ length: size }, (_, row) =>
    Array.from({ length: size }, (_, column) => (row === column ? 8 : 0)),
  );

test('every printable ASCII character has a glyph of its own', () => {
  const shapes = Array.from({ length: 95 }, (_, index) =>
    [...dotsOf(String.fromCharCode(32 + index))].join(' '),
  );
  expect(new Set(shapes).size).toBe(95);
});

test('names lose their accents, and their middle when they are too long', () => {
  expect(shortened('Tür\n犬', 10)).toBe('Tur??');
  expect(shortened('door-bell-front', 9)).toBe('door…ront');
});

test('the colour maps change steadily in lightness', () => {
  const luminance = (colour) =>
    colour.reduce((sum, value, index) => sum + [0.2126, 0.7152, 0.0722][index] * (value / 255) ** 2.2, 0);
  for (let step = 0; step < 32; step++) {
    expect(luminance(heat((step + 1) / 32))).toBeGreaterThan(luminance(heat(step / 32)));
    expect(luminance(blues((step + 1) / 32))).toBeLessThan(luminance(blues(step / 32)));
  }
});

test('axes have round labels at their true positions', () => {
  expect(labelsOf(linearAxis('', 0.1, 0.7, 4))).toEqual(['0.2', '0.4', '0.6']);
  expect(linearAxis('', -40, 0, 2).ticks).toEqual([
    { position: 0, label: '-40' },
    { position: 0.5, label: '-20' },
    { position: 1, label: '0' },
  ]);
  expect(frequencyAxis(86, 16000).ticks.find(({ label }) => label === '1000').position).toBeCloseTo(0.346, 2);
  expect(labelsOf(frequencyAxis(1100, 1400))).toContain('1200');
});

test('a confusion matrix has the true classes in rows', () => {
  const { width, height, brightness } = pixelsOf(
    confusionMatrixPng(
      ['a', 'b'],
      [
        [0, 9],
        [0, 0],
      ],
    ),
  );
  // The one shaded cell is the only place with a wide dark square.
  const dark = (x, y) =>
    [0, 10, 20].every((dx) => [0, 10, 20].every((dy) => brightness(x + dx, y + dy) < 100));
  const corners = [];
  for (let y = 0; y < height - 20; y += 4)
    for (let x = 0; x < width - 20; x += 4) if (dark(x, y)) corners.push([x, y]);
  expect(corners.length).toBeGreaterThan(100);
  expect(corners.every(([x, y]) => x > 0.45 * width && y < 0.45 * height)).toBe(true);
});

test('fifty classes get room for their names', () => {
  const labels = Array.from({ length: 50 }, (_, index) => `class ${index}`);
  const { width, height } = pixelsOf(confusionMatrixPng(labels, diagonal(50)));
  expect(Math.min(width, height)).toBeGreaterThan(50 * 24);
});

test('names that would look alike are numbered', () => {
  const same = (a, b) =>
    Buffer.from(confusionMatrixPng(a, diagonal(2))).equals(confusionMatrixPng(b, diagonal(2)));
  expect(same(['犬', '猫'], ['? #1', '? #2'])).toBe(true);
  expect(same(['a', 'b'], ['a', 'c'])).toBe(false);
});

test('a matrix that does not fit its labels is refused', () => {
  expect(() => confusionMatrixPng([], [])).toThrow(/1 to 200 classes/);
  expect(() => confusionMatrixPng(new Array(201).fill('a'), diagonal(201))).toThrow(/1 to 200 classes/);
  expect(() => confusionMatrixPng(['a', 'b'], diagonal(3))).toThrow(/as many rows and columns/);
  expect(() => confusionMatrixPng(['a'], [[Number.NaN]])).toThrow(/whole counts/);
});
