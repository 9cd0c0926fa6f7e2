import { expect, test } from 'vitest';
import { Random } from '../../../src/sound/dsp/random.js';
import { WindowFinder } from '../../../src/sound/find/windows/finder.js';
import { WINDOW_PARAMETERS } from '../../../src/sound/find/windows/parameters.js';

const RATE = 8000;
const [ALARM, BARK, OTHER] = [3000, 500, 1200];

/** Faint noise, with tones given as frequency, onset and seconds. */
function scene(seconds, tones, noise = 0.001) {
  const random = new Random(1);
  const samples = new Float32Array(Math.round(seconds * RATE)).map(() => noise * random.normal());
  for (const [frequency, onset, length] of tones) {
    const first = Math.round(onset * RATE);
    for (let at = first; at < first + length * RATE; at++)
      samples[at] += 0.1 * Math.sin((2 * Math.PI * frequency * at) / RATE);
  }
  return samples;
}

/** Stands in for the network: it is sure of a class if the window holds some of its frequency. */
function confidence(samples, frequency) {
  let [real, imaginary] = [0, 0];
  for (let at = 0; at < samples.length; at++) {
    real += samples[at] * Math.cos((2 * Math.PI * frequency * at) / RATE);
    imaginary += samples[at] * Math.sin((2 * Math.PI * frequency * at) / RATE);
  }
  return Math.hypot(real, imaginary) > 10 ? 0.9 : 0.01;
}

function heard(samples, { size = 800, least = 0.5, flushAt = Infinity, onWindow = () => {} } = {}) {
  const judge = {
    classes: [{ label: 'alarm', pause: 2.5 }, { label: 'dog' }],
    parameters: WINDOW_PARAMETERS,
    confidences: (window) =>
      onWindow() ?? [ALARM, BARK].map((frequency) => confidence(window.samples, frequency)),
  };
  const finder = new WindowFinder(RATE, judge, { detector: {}, leastConfidence: () => least });
  const found = [];
  for (let at = 0; at < samples.length; at += size) {
    const ended = at === flushAt * RATE ? finder.flush() : [];
    for (const each of [...ended, ...finder.push(samples.subarray(at, at + size))])
      found.push({ ...each, at: (at + size) / RATE });
  }
  return [...found, ...finder.flush()].map(({ finding, sound, ...times }) => ({
    ...times,
    ...finding.loudness,
    id: finding.id,
    ended: finding.ended,
    label: finding.evidence.label,
    confidences: finding.evidence.confidences,
    seconds: sound.samples.length / RATE,
  }));
}

const near = (seconds) => expect.closeTo(seconds, 1);
const finals = (found) =>
  found.filter(({ ended }) => ended).map(({ label, onset, offset }) => [label, onset, offset]);

test('an alarm that beeps for 32 s has one early name within 1.5 s, and one end with all its strokes', () => {
  const beeps = Array.from({ length: 32 }, (_, second) => [ALARM, 3.2 + second, 0.5]).filter(
    (_, i) => i % 4 < 3,
  );
  const [early, final, ...others] = heard(scene(40, beeps));
  expect(early).toMatchObject({ label: 'alarm', ended: false, onset: near(3.2) });
  expect(early.at - 3.2).toBeLessThan(1.5);
  expect(final).toMatchObject({ id: early.id, ended: true, onset: early.onset, offset: near(33.7) });
  expect(final).toMatchObject({ count: 24, level: expect.closeTo(-23, 0), seconds: near(10.2) });
  expect(others).toEqual([]);
});

test('sounds may overlap, a pause parts them, and one without a name is still found, however the stream is split', () => {
  const tones = [
    [ALARM, 3, 5],
    [BARK, 4, 0.2],
    [BARK, 4.5, 0.2],
    [OTHER, 12, 0.4],
    [BARK, 15, 0.2],
    [BARK, 17.5, 0.2],
  ];
  const [whole, ...others] = [2 ** 20, 160, 7001].map((size) => finals(heard(scene(21, tones), { size })));
  expect(whole.map(([label]) => label)).toEqual(['dog', 'alarm', undefined, 'dog', 'dog']);
  expect(whole.slice(1).map(([, onset]) => onset)).toEqual([3, 12, 15, 17.5].map(near));
  expect(others).toEqual([whole, whole]);
});

test('a sound without a name is ranked by its own windows, not by an earlier sound', () => {
  const found = heard(
    scene(10, [
      [BARK, 3, 0.3],
      [OTHER, 7, 0.3],
    ]),
  );
  expect(found.at(-1)).toMatchObject({ label: undefined, confidences: { dog: expect.closeTo(0.01) } });
});

test('a clip that is nothing but a sound is named, and so is a sound at the very end', () => {
  expect(finals(heard(scene(0.3, [[BARK, 0, 0.3]])))).toEqual([['dog', 0, near(0.3)]]);
  expect(finals(heard(scene(4.2, [[BARK, 4.05, 0.15]])))).toEqual([['dog', near(4.05), near(4.2)]]);
});

test('a flush ends what is open, and later times stay true', () => {
  expect(finals(heard(scene(9, [[ALARM, 3, 3]]), { flushAt: 4.3 }))).toEqual([
    ['alarm', near(3), near(4.3)],
    ['alarm', near(4.3), near(6)],
  ]);
});

test('a lower sensitivity leaves a sound unnamed, and a quiet room is not judged at all', () => {
  expect(finals(heard(scene(7, [[BARK, 3, 0.3]]), { least: 0.95 }))).toEqual([
    [undefined, near(3), near(3.3)],
  ]);
  let windows = 0;
  for (const noise of [0, 0.003])
    expect(heard(scene(5, [], noise), { onWindow: () => void windows++ })).toEqual([]);
  expect(windows).toBe(0);
});
