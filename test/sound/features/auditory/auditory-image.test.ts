import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AuditoryImage, meanAuditoryImage } from '../../../../src/sound/features/auditory/auditory-image.js';
import { gammatoneStage } from '../../../../src/sound/features/auditory/gammatone.js';
import { createWorkspace, LANES } from '../../../../src/sound/features/auditory/kernels.js';
import { auditoryParameters } from '../../../../src/sound/features/auditory/parameters.js';
import { startScript } from '../../../support/processes.js';
import { plainRow } from './plain-chain.js';
import { buzz, distance, noise, norm, tone } from './signals.js';

const FEW = { 'gtfb.channel_count': 7, 'gtfb.max_frequency': 5000 };

function framesOf({ samples, rate }, parameters, sizes = [samples.length]) {
  const image = new AuditoryImage(rate, parameters);
  const frames = [];
  const keep = (frame) => frames.push({ ...frame, values: frame.values.slice() });
  for (let start = 0, turn = 0; start < samples.length; turn++) {
    const end = start + sizes[turn % sizes.length];
    image.push(samples.subarray(start, end), keep);
    start = end;
  }
  image.flush(keep);
  return frames;
}

const rowOf = ({ values, lagCount }, channel) =>
  values.subarray(channel * lagCount, (channel + 1) * lagCount);
const bytesOf = (frames) => Buffer.concat(frames.map(({ values }) => new Uint8Array(values.buffer)));

function filtered({ samples, rate }, centre) {
  const workspace = createWorkspace();
  const [input, signal] = [workspace.store(samples), workspace.allocate(LANES * samples.length)];
  gammatoneStage(workspace, [centre], rate)(0, input, samples.length, signal);
  return workspace.floats(signal, LANES * samples.length).filter((_, index) => index % LANES === 0);
}

test.for([
  {},
  { 'nap.do_log_compression': true },
  { 'nap.do_lowpass': false },
  { 'nap.lowpass_order': 1, 'strobes.decay_time_ms': 5 },
  { 'nap.lowpass_order': 5, 'nap.lowpass_cutoff': 2000 },
  { 'strobes.timeout_ms': 0, 'strobes.decay_time_ms': 1, 'sai.max_concurrent_strobes': 3 },
  { 'strobes.timeout_ms': 50, 'sai.max_concurrent_strobes': 1 },
  { 'sai.min_delay_ms': 4, 'sai.max_delay_ms': 11, 'sai.strobe_weight_alpha': 2 },
  { 'sai.frame_period_ms': 1.4, 'sai.buffer_memory_decay': 0.2 },
])('the image follows the plain definition with %j', (partial) => {
  const parameters = auditoryParameters({ ...FEW, ...partial });
  const sound = noise(0.42, 15000);
  const frame = framesOf(sound, parameters).at(-1);
  frame.centreFrequencies.forEach((centre, channel) => {
    const expected = plainRow(filtered(sound, centre), centre, parameters, sound.rate);
    expect(distance(expected, rowOf(frame, channel)) / norm(expected)).toBeLessThan(0.001);
  });
});

test('the frames are the same to the bit however the stream is cut', () => {
  const sound = noise(0.13, 22050);
  const whole = framesOf(sound, FEW);
  expect(whole).toHaveLength(7);
  const sizes = fc.array(fc.integer({ min: 1, max: 1500 }), { minLength: 1 });
  const same = (cuts) => bytesOf(framesOf(sound, FEW, cuts)).equals(bytesOf(whole));
  fc.assert(fc.property(sizes, same), { seed: 1, numRuns: 25, examples: [[[1]], [[441]], [[0, 440]]] });
});

test('the mean image is the mean of the frames', () => {
  const sound = noise(0.11);
  const frames = framesOf(sound, FEW);
  const mean = frames[0].values.map(
    (_, index) => frames.reduce((sum, { values }) => sum + values[index], 0) / frames.length,
  );
  expect(distance(meanAuditoryImage(sound, FEW).values, mean) / norm(mean)).toBeLessThan(1e-6);
});

test('a periodic sound has ridges one period apart', () => {
  const image = meanAuditoryImage(buzz(125, 0.3));
  const row = rowOf(image, 100);
  const ridgeFrom = (lag) => row.indexOf(Math.max(...row.subarray(lag, lag + 384)), lag);
  expect(ridgeFrom(576) - ridgeFrom(192)).toBeCloseTo(48000 / 125, -1);
});

test('channels at or above half the rate keep their place and stay silent', () => {
  const image = meanAuditoryImage(noise(0.2, 16000));
  expect(image.centreFrequencies).toHaveLength(200);
  expect(image.values.every((value) => value >= 0 && value < 1)).toBe(true);
  const active = image.centreFrequencies.map((_, channel) => norm(rowOf(image, channel)) > 0);
  expect(active).toEqual(image.centreFrequencies.map((centre) => centre < 8000));
});

test('an empty sound gives an empty image, and a single sample a click', () => {
  expect(norm(meanAuditoryImage(tone(1, 0)).values)).toBe(0);
  expect(norm(meanAuditoryImage({ samples: Float32Array.of(1), rate: 48000 }).values)).toBeGreaterThan(0);
});

test.for([8000, 48000, 384000])(
  'at %i Hz, silence is zero and a sound fades to zero without denormals',
  (rate) => {
    const parameters = { 'gtfb.channel_count': 13, 'sai.buffer_memory_decay': 0.005, 'sai.max_delay_ms': 5 };
    expect(norm(meanAuditoryImage(tone(0, 0.3, rate), parameters).values)).toBe(0);
    const sound = noise(1.2, rate);
    sound.samples.fill(0, rate / 20);
    const frames = framesOf(sound, parameters);
    expect(norm(frames[1].values)).toBeGreaterThan(0);
    expect(frames.every(({ values }) => values.every((value) => value === 0 || value > 2 ** -126))).toBe(
      true,
    );
    expect(norm(frames.at(-1).values)).toBe(0);
  },
);

test('samples that are not finite count as silence', () => {
  const [damaged, mended] = [noise(0.1), noise(0.1)];
  damaged.samples.set([Number.NaN, Infinity, -3e38], 100);
  mended.samples.set([0, 0, 0], 100);
  expect(distance(meanAuditoryImage(damaged, FEW).values, meanAuditoryImage(mended, FEW).values)).toBe(0);
});

test.for([
  [1000, { 'sai.frame_period_ms': 1, 'sai.max_delay_ms': 1, 'strobes.decay_time_ms': 1 }],
  [384000, { 'gtfb.min_frequency': 20, 'gtfb.max_frequency': 96000 }],
  [8000, { 'sai.frame_period_ms': 1000, 'sai.max_delay_ms': 200, 'strobes.timeout_ms': 0 }],
])('the chain is stable at the limits: %j', ([rate, partial]) => {
  const { values } = meanAuditoryImage(noise(1, rate), { ...FEW, ...partial });
  expect(values.every((value) => value >= 0 && value < 1e4)).toBe(true);
  expect(norm(values)).toBeGreaterThan(0);
});

test('a rate that cannot work is refused', () => {
  for (const rate of [999, 384001, Number.NaN])
    expect(() => new AuditoryImage(rate)).toThrow(/from 1000 to 384000 Hz/);
  expect(() => new AuditoryImage(8000, { 'gtfb.min_frequency': 4000 })).toThrow(/gtfb.min_frequency/);
});

test('the memory of a chain is freed without closing it', async () => {
  // Kept alive, these chains would fill 670 MB.
  const { stdout, stderr } = await startScript(`
    import { AuditoryImage } from 'rsb-node/sound';
    for (let count = 0; count < 100; count++)
      new AuditoryImage(48000, { 'sai.max_delay_ms': 175 }).push(new Float32Array(960), () => {});
    console.log(process.resourceUsage().maxRSS / 1024);`).exited;
  expect(stderr).toBe('');
  expect(Number(stdout)).toBeLessThan(350);
});
