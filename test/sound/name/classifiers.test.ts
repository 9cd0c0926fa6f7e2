import { describe, expect, test } from 'vitest';
import { fromRows, rowsOf, tabulate } from '../../../src/sound/dsp/matrix.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { indexOfLargest, indices, logSumExp, mean } from '../../../src/sound/dsp/statistics.js';
import { pack, unpack } from '../../../src/sound/model/container.js';
import { distancesTo } from '../../../src/sound/name/neighbours.js';
import { gradients, logits, randomLayer } from '../../../src/sound/name/perceptron.js';
import { decode, encode, fitCodebooks } from '../../../src/sound/name/quantizer.js';
import { classifiers } from '../../../src/sound/recipe/parts.js';

/** Three rows around a point that only this class has. */
function featuresOf(kind, seed) {
  const random = new Random(seed);
  return tabulate(3, 16, (_, column) => random.normal() / 2 + (column >> 1 === kind ? 4 : 0));
}

const exampleOf = (kind, label, group) => ({
  features: featuresOf(kind, 100 * kind + group),
  label,
  group,
  original: true,
});
const set = {
  examples: indices(36).map((group) => exampleOf(group % 3, group % 3, group)),
  classes: 3,
  grams: [16],
  seed: 1,
};

describe.for([
  { type: 'kernel' },
  { type: 'kernel', support: 48 },
  { type: 'linear' },
  { type: 'linear', support: 48 },
  { type: 'nearest', metric: 'l1' },
  { type: 'nearest', metric: 'l2', neighbours: 3 },
  { type: 'nearest', metric: 'cosine' },
  { type: 'quantized', centroids: 8 },
  { type: 'gmm', components: 2 },
  { type: 'network', hidden: 8, learningRate: 0.02 },
  { type: 'anomaly' },
])('the classifier %j', (spec) => {
  const classifier = classifiers.create(classifiers.resolve(spec, 'classifier'));
  const { state } = classifier.fit(set);
  const stored = pack(state);
  const named = (fitted, kinds) =>
    kinds.map((kind) => indexOfLargest(classifier.judge(fitted)(featuresOf(kind, 7777)).scores));

  test('names unseen examples, also after it was stored', () => {
    expect(named(unpack(stored).content, [0, 1, 2])).toEqual([0, 1, 2]);
  });

  test('is the same for the same seed', () => {
    expect(pack(classifier.fit(set).state).equals(stored)).toBe(true);
  });

  test('finds something new less familiar', () => {
    const [known, strange] = [0, 6].map(
      (kind) => classifier.judge(state)(featuresOf(kind, 5555)).familiarity,
    );
    expect(strange).toBeLessThan(known);
  });

  test('learns a class from one example and forgets another, leaving the old state as it was', () => {
    const taught = classifier.learn(state, {
      examples: [exampleOf(5, 3, 0)],
      classes: 4,
      grams: [16],
      seed: 1,
    }).state;
    expect(named(taught, [0, 1, 2, 5])).toEqual([0, 1, 2, 3]);
    expect(named(classifier.forget(taught, 1, 1).state, [0, 2, 5])).toEqual([0, 1, 2]);
    expect(pack(state).equals(stored)).toBe(true);
  });
});

test('the three metrics measure what they are named for', () => {
  const distance = (metric) => distancesTo(fromRows([[3, 0]]), metric)(fromRows([[0, 4]])).values[0];
  expect([distance('l1'), distance('l2')]).toEqual([7, 5]);
  expect(distance('cosine')).toBeCloseTo(Math.SQRT2);
});

test('product quantization stores a byte a subspace, and each piece as its nearest centroid', () => {
  const points = fromRows([
    [0, 0, 5, 5],
    [0, 2, 9, 9],
    [8, 8, 5, 5],
  ]);
  const codebooks = fitCodebooks(points, { subspaces: 2, dimensions: 2, centroids: 2 }, new Random(1));
  const codes = encode(points, codebooks);
  expect(codes).toHaveLength(6);
  expect([...decode(codes, codebooks).values]).toEqual([0, 1, 5, 5, 0, 1, 9, 9, 8, 8, 5, 5]);
  expect(() => fitCodebooks(points, { subspaces: 3, dimensions: 2, centroids: 2 }, new Random(1))).toThrow(
    /make 6 values, but the features have 4/,
  );
});

test("the network's gradients are the slopes of its loss", () => {
  const random = new Random(2);
  const layers = { hidden: randomLayer(5, 4, random), output: randomLayer(3, 5, random) };
  const points = tabulate(3, 4, () => random.normal());
  const loss = () =>
    mean(rowsOf(logits(layers, points)).map((scores, row) => logSumExp(scores) - scores[row]));
  const slopes = gradients(layers, points, [0, 1, 2], 0, random);
  for (const name of ['hidden', 'output']) {
    for (const [i, slope] of slopes[name].values.entries()) {
      const before = loss();
      layers[name].values[i] += 1e-3;
      expect((loss() - before) / 1e-3).toBeCloseTo(slope, 2);
      layers[name].values[i] -= 1e-3;
    }
  }
});
