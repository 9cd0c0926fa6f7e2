import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quantile } from '../../../src/sound/dsp/statistics.js';
import { Locator, locate, readArray } from '../../../src/sound/index.js';
import { apart, rotated } from '../../../src/sound/locate/geometry.js';
import { DirectionHistory } from '../../../src/sound/locate/history.js';
import { needShared } from '../../support/needs.js';
import { bursts, heard, hiss, near, RATE, SQUARE, tracksOf } from './support.js';

const claps = (seed = 1, period = 0.21, seconds = 2) =>
  hiss(seconds, bursts(period, [0.5, seconds - 0.3]), seed);
const square = (...sources) => heard(SQUARE.microphones, sources);

test('a source is given with its azimuth, elevation and times', async () => {
  const [track, ...others] = await tracksOf(square([claps(), { azimuth: -117, elevation: 40 }]), SQUARE);
  expect([track, others]).toEqual([near(-117, 2), []]);
  expect(Math.abs(track.elevation - 40)).toBeLessThan(6);
  expect(track.onset).toBeCloseTo(0.5, 1);
  expect(track.offset).toBeCloseTo(1.6, 0.5);
  expect(track.confidence).toBeGreaterThan(0.8);
});

test('three sources at once are found without their number, and never more than three are active', async () => {
  const sources = [20, 100, -150, -60].map((azimuth, index) => [
    claps(index + 1, 0.17 + 0.04 * index),
    azimuth,
  ]);
  const tracks = await tracksOf(square(...sources.slice(0, 3)), SQUARE);
  expect(tracks.sort((a, b) => a.azimuth - b.azimuth)).toEqual([near(-150), near(20), near(100)]);
  const updates = new Locator(SQUARE).push(square(...sources));
  expect(Math.max(...updates.map(({ sources }) => sources.filter(({ active }) => active).length))).toBe(3);
});

test.for([
  ['claps', bursts(0.25, [0.3, 8])],
  ['noise that is steady from its first sample', () => 0.1],
])('a source of %s keeps its id as it circles', async ([, level]) => {
  const azimuthAt = (time) => 100 + 30 * time;
  const tracks = await tracksOf(square([hiss(6, level), (time) => ({ azimuth: azimuthAt(time) })]), SQUARE);
  expect(tracks.map(({ offset }) => offset > 5.5)).toEqual([true]);
  const errors = tracks[0].path.map(({ time, azimuth }) => apart(azimuth, azimuthAt(time)));
  expect(quantile(errors, 0.5)).toBeLessThan(4);
});

test('a source keeps its id through a pause that is shorter than the hold', async () => {
  const audio = square([hiss(3.5, bursts(0.2, [0.5, 1], [2.8, 3.3])), 60]);
  expect(await tracksOf(audio, SQUARE)).toMatchObject([{ id: 1 }]);
  expect(await tracksOf(audio, SQUARE, { hold: 1 })).toMatchObject([{ id: 1 }, { id: 2 }]);
  const paused = new Locator(SQUARE).push(audio).find(({ time }) => time > 2);
  expect(paused.sources).toMatchObject([{ id: 1, active: false }]);
});

test('a direction is there within 150 ms of audio, however the audio is cut', () => {
  const audio = square([claps(1, 0.21, 1.2), 45]);
  const whole = new Locator(SQUARE).push(audio);
  expect(whole[0].time).toBeLessThan(0.65);
  const rounded = (updates) =>
    JSON.stringify(updates, (_, value) => (typeof value === 'number' ? value.toFixed(4) : value));
  const inBlocks = (frames) => {
    const locator = new Locator(SQUARE);
    const starts = Array.from({ length: Math.ceil((1.2 * RATE) / frames) }, (_, index) => 4 * frames * index);
    return starts.flatMap((start) =>
      locator.push({ ...audio, samples: audio.samples.subarray(start, start + 4 * frames) }),
    );
  };
  fc.assert(
    fc.property(fc.integer({ min: 7, max: 5000 }), (frames) => rounded(inBlocks(frames)) === rounded(whole)),
    { seed: 1, numRuns: 3 },
  );
});

test('sources are back with their ids after a gap, and gone when the clock starts again', () => {
  const audio = square([claps(1, 0.21, 1.6), 45]);
  const locator = new Locator(SQUARE);
  const idsIn = (updates) => [...new Set(updates.flatMap(({ sources }) => sources.map(({ id }) => id)))];
  expect(idsIn(locator.push(audio, 100))).toEqual([1]);
  expect(locator.flush().at(-1).sources).toEqual([]);
  expect(idsIn(locator.push(audio, 102))).toEqual([1]);
  expect(idsIn(locator.push(audio, 0))).toEqual([2]);
});

test('a fan makes no track and hides no source, and one that is switched on soon fades', async () => {
  const fan = [hiss(3, () => 0.02, 5), -40];
  expect(await tracksOf(square(fan), SQUARE)).toEqual([]);
  expect(await tracksOf(square(fan, [claps(), 70]), SQUARE)).toEqual([near(70)]);
  const [track, ...others] = await tracksOf(
    square([hiss(6.5, (time) => (time > 0.5 ? 0.05 : 0)), -40]),
    SQUARE,
  );
  expect([track, others]).toEqual([near(-40), []]);
  expect(Math.round(track.offset)).toBeOneOf([4, 5]);
});

test('a clip that is too short to show a background is located whole, unless it is diffuse', async () => {
  expect(await tracksOf(square([hiss(1, () => 0.1), 135]), SQUARE)).toEqual([near(135)]);
  expect(await tracksOf(square([hiss(1, () => 0), 135]), SQUARE)).toEqual([]);
});

test('silence, damaged samples and a noise common to all channels make no track', async () => {
  const block = (samples) => ({ samples, rate: RATE, channels: 4 });
  const common = claps();
  for (const samples of [
    new Float32Array(0),
    new Float32Array(8 * RATE),
    new Float32Array(8 * RATE).fill(Number.NaN),
    new Float32Array(8 * RATE).map((_, i) => common[i >> 2]),
  ])
    expect(await tracksOf(block(samples), SQUARE)).toEqual([]);
});

test('a masked source makes no track, here or elsewhere, and others are still found', async () => {
  const audio = square([claps(), 175], [claps(2, 0.27), 30]);
  expect(await tracksOf(audio, { ...SQUARE, mask: [[150, -150]] })).toEqual([near(30)]);
  expect(await tracksOf(audio, { ...SQUARE, mask: [[-150, 150]] })).toEqual([near(175)]);
});

test('a line answers in its front half, without an elevation and at most half sure', async () => {
  const line = await readArray('ps-eye');
  const audio = heard(line.microphones, [[claps(), 140]]);
  const [track] = await tracksOf(audio, line);
  expect(track).toEqual(near(40));
  expect(track).not.toHaveProperty('elevation');
  expect(track.confidence).toBeLessThanOrEqual(0.5);
  expect(await tracksOf(audio, { ...line, rotation: 180 })).toEqual([near(-140)]);
});

test('a pure tone has a low confidence', async () => {
  const swell = (time) => Math.min(1, Math.max(0, 30 * (time - 0.5)));
  const tone = new Float32Array(2 * RATE).map(
    (_, i) => 0.2 * swell(i / RATE) * Math.sin((2 * Math.PI * 1000 * i) / RATE),
  );
  const tracks = await tracksOf(square([tone, 50]), SQUARE);
  expect(tracks.map(({ confidence }) => confidence < 0.3)).toEqual([true]);
});

test('a rotation gives directions in the frame of the robot', async () => {
  expect(await tracksOf(square([claps(), 20]), { ...SQUARE, rotation: 90 })).toEqual([near(110)]);
  const rotation = [30, 20, -10];
  const mounted = SQUARE.microphones.map((point) => rotated(point, rotation));
  const [track] = await tracksOf(heard(mounted, [[claps(), { azimuth: -70, elevation: 35 }]]), {
    ...SQUARE,
    rotation,
  });
  expect(track).toEqual(near(-70));
  expect(Math.abs(track.elevation - 35)).toBeLessThan(6);
  expect(rotated([1, 0, 0], [90, 90, 0])[2]).toBeCloseTo(-1);
  expect(rotated([0, 1, 0], [0, 0, 90])[2]).toBeCloseTo(1);
});

test('a wide array finds its source, and none of its side lobes', async () => {
  const microphones = SQUARE.microphones.map((point) => point.map((part) => 14 * part));
  const audio = heard(microphones, [[claps(), { azimuth: 32.5, elevation: 38 }]]);
  expect(await tracksOf(audio, { microphones })).toEqual([near(32.5)]);
});

test.for([8000, 44_100])('audio at %i Hz is located too', async (rate) => {
  const audio = heard(SQUARE.microphones, [[hiss(1.6, bursts(0.2, [0.5, 1.2]), 1, rate), -75]], rate);
  expect(await tracksOf(audio, SQUARE)).toEqual([near(-75)]);
});

test('a sound gets the direction of what began with it, not of what is loudest, even much later', () => {
  const faint = hiss(3, (time) => bursts(1, [2, 2.3])(time) / 4, 2);
  const audio = square([hiss(3, bursts(0.3, [0.3, 3])), -100], [faint, 35]);
  const history = new DirectionHistory(SQUARE);
  history.push(audio);
  history.push({ ...audio, samples: new Float32Array(4 * 5 * RATE) });
  expect(history.directionOf(2, 2.2)).toEqual(near(35));
  expect(history.directionOf(0.3, 3)).toEqual(near(-100));
  expect(history.directionOf(1.4, 1.9).confidence).toBeLessThan(0.7);
  expect(history.directionOf(6, 7)).toBeUndefined();
  const masked = new DirectionHistory({ ...SQUARE, mask: [[20, 50]] });
  masked.push(audio);
  expect(masked.directionOf(2, 2.2)).toBeUndefined();
});

test('real recordings give their three talkers, and a real hall gives none', async (context) => {
  const azimuthsIn = async (set, file) => {
    const array = await readArray(needShared(context, `data/arrays/${set}/geometry.json`));
    const azimuths = [];
    for await (const { azimuth } of locate(needShared(context, `data/arrays/${set}/${file}`), array))
      azimuths.push((azimuth + 360) % 360);
    return azimuths.sort((a, b) => a - b).map((azimuth) => ({ azimuth }));
  };
  expect(await azimuthsIn('respeaker-usb4', '3src_150cm_1c275280.wav')).toEqual(
    [180, 225, 270].map((azimuth) => near(azimuth, 10)),
  );
  expect(await azimuthsIn('respeaker-hat4', 'noise_hall_hvac.wav')).toEqual([]);
});
