import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinSamples } from '../../../../src/audio/sound.js';
import { Random } from '../../../../src/sound/dsp/random.js';
import { BANDS, BandStream, bandsOf, levelsOf } from '../../../../src/sound/find/onset/bands.js';
import { initialWeights, layersFor, withClasses } from '../../../../src/sound/find/onset/network/layers.js';
import { lossOf } from '../../../../src/sound/find/onset/network/loss.js';
import { Network } from '../../../../src/sound/find/onset/network/network.js';
import { INPUTS_A_BAND, NoiseNormaliser } from '../../../../src/sound/find/onset/noise-normaliser.js';
import { sceneOf } from '../../../support/labelled-sounds.js';

const HOPS = 40;
const SIZE = BANDS * INPUTS_A_BAND;
const random = new Random(1);
const input = new Float32Array(HOPS * SIZE).map(() => random.normal());
const weights = initialWeights(2, random).map((weight) => weight + 0.02 * random.normal());

function networkWith(values, classes = 2) {
  const network = new Network(classes, HOPS);
  network.setWeights(values);
  return network;
}

test("each layer's gradient predicts how the loss changes", () => {
  const network = networkWith(weights);
  const sounds = [{ kind: 2, onset: 3.2, offset: 20 }];
  const lossAt = (values) => {
    network.setWeights(values);
    return lossOf(network.forward(input, network.newHistory()), network.errors(), 4, sounds);
  };
  lossAt(weights);
  const gradient = network.backward().slice();
  for (const { offset, depth, outputs } of layersFor(2)) {
    const own = gradient.map((value, at) => (at >= offset && at < offset + depth * outputs ? value : 0));
    const length = Math.sqrt(own.reduce((sum, value) => sum + value * value, 0));
    const moved = (step) => lossAt(weights.map((weight, at) => weight + (step * own[at]) / length));
    expect((moved(0.002) - moved(-0.002)) / 0.004 / length).toBeCloseTo(1, 1);
  }
});

test('the scores are the same however the hops are grouped', () => {
  const network = networkWith(weights);
  const whole = network.forward(input, network.newHistory()).late.values.slice();
  fc.assert(
    fc.property(fc.integer({ min: 1, max: HOPS }), (count) => {
      const [history, pieces] = [network.newHistory(), []];
      for (let at = 0; at < input.length; at += count * SIZE)
        pieces.push(network.forward(input.subarray(at, at + count * SIZE), history).late.values.slice());
      expect(joinSamples(pieces)).toEqual(whole);
    }),
    { numRuns: 8 },
  );
});

test('classes keep their scores when others come and go', () => {
  const scores = (network) => network.forward(input, network.newHistory()).early.values.slice(-8);
  const [nothing, other, , second] = scores(networkWith(weights));
  expect([...scores(networkWith(withClasses(weights, 2, [1, -1]))).subarray(0, 4)]).toEqual([
    nothing,
    other,
    second,
    other,
  ]);
});

test('band powers are the same however the samples are split, at any rate', () => {
  fc.assert(
    fc.property(fc.constantFrom(8000, 16_000, 44_100), fc.integer({ min: 50, max: 9000 }), (rate, size) => {
      const samples = sceneOf([], rate).samples.subarray(0, rate / 2);
      const [stream, pieces] = [new BandStream(rate), []];
      for (let at = 0; at < samples.length; at += size)
        pieces.push(stream.push(samples.subarray(at, at + size)));
      expect(joinSamples(pieces)).toEqual(new BandStream(rate).push(samples));
    }),
    { numRuns: 10 },
  );
});

test('a click lies in the frame of its time', () => {
  const samples = new Float32Array(16_000);
  samples[8160] = 1;
  const levels = levelsOf(bandsOf({ samples, rate: 16_000 }));
  expect(levels.indexOf(Math.max(...levels))).toBe(25);
  expect(levels[24] / levels[26]).toBeCloseTo(1, 2);
});

test("the network's input does not depend on the gain", () => {
  const powers = bandsOf(sceneOf(['rising']));
  const [soft, loud] = [1, 1e4].map((gain) =>
    new NoiseNormaliser().push(powers.map((power) => gain * power)).slice(),
  );
  expect(Math.max(...soft.map((value, at) => Math.abs(value - loud[at])))).toBeLessThan(0.01);
});
