import { beforeAll, expect, test } from 'vitest';
import { joinSamples } from '../../../src/audio/sound.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { indices, sum } from '../../../src/sound/dsp/statistics.js';
import { FeaturePipeline, Model, RecipeMismatchError, recognize, train } from '../../../src/sound/index.js';
import { teach } from '../../../src/sound/model/teach.js';
import { calibrate } from '../../../src/sound/name/calibration.js';
import {
  hum,
  LOCALLY,
  labelledSounds,
  QUICK_RECIPE,
  sceneOf,
  synthetic,
} from '../../support/labelled-sounds.js';

const KINDS = ['falling', 'hiss', 'knock', 'rising'];
let model: Model;

beforeAll(async () => {
  model = await train(labelledSounds(KINDS, 5, 48_000), { ...LOCALLY, recipe: { augment: { copies: 4 } } });
});

async function eventsIn(recogniser, audio) {
  const events = [];
  for await (const event of recognize(recogniser, audio)) events.push(event);
  return events;
}

test('a model trained at 48 kHz names sounds at 16 kHz, also those that differ only in order', () => {
  expect(KINDS.map((kind) => model.classify(synthetic(kind, 30, 16_000)).label)).toEqual(KINDS);
});

test('a sound and its features, made without the model, give the same result', () => {
  const sound = synthetic('knock', 30);
  const result = model.classify(sound);
  expect(model.classify(new FeaturePipeline('default').extract(sound))).toEqual(result);
  expect(result.ranking[0]).toEqual({ label: 'knock', confidence: result.confidence });
  expect(sum(result.ranking.map(({ confidence }) => confidence))).toBeCloseTo(1);
});

test('features of another recipe or shape are refused', () => {
  const sound = synthetic('knock', 30);
  const features = model.features(sound);
  expect(() => model.classify(new FeaturePipeline('gmm').extract(sound))).toThrow(RecipeMismatchError);
  expect(() => model.classify({ ...features, rows: 2 })).toThrow(/must be rows of/);
  expect(() => model.classify({ ...features, values: features.values.with(3, Number.NaN) })).toThrow(
    /not all finite/,
  );
});

test('a sound like nothing in training is unknown, and still has a best known class', () => {
  const { label, best, novelty } = model.classify(synthetic('buzz', 1));
  expect([label, KINDS.includes(best), novelty > 1]).toEqual(['unknown', true, true]);
});

test('a scene is recognised the same in one piece and in small blocks', async () => {
  const scene = sceneOf(KINDS);
  const events = await eventsIn(model, scene);
  expect(events.map(({ label, onset }) => [label, Math.round(onset * 10) / 10])).toEqual(
    KINDS.map((kind, i) => [kind, 1.5 * (i + 1)]),
  );
  const blocks = indices(scene.samples.length / 480).map((i) => ({
    samples: scene.samples.subarray(480 * i, 480 * (i + 1)),
    rate: scene.rate,
    channels: 1,
  }));
  expect(await eventsIn(model, blocks)).toEqual(events);
});

test('teaching and forgetting give new models, while the calling thread runs on', async () => {
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  const taught = await model.learn(' trill ', synthetic('trill', 1)).finally(() => clearInterval(timer));
  expect(ticks).toBeGreaterThan(1);
  expect([...KINDS, 'trill'].map((kind) => taught.classify(synthetic(kind, 30)).label)).toEqual([
    ...KINDS,
    'trill',
  ]);
  expect(await taught.forget('Hiss')).toMatchObject({
    labels: ['falling', 'knock', 'rising', 'trill'],
    examples: [5, 5, 5, 1],
  });
  expect(model.labels).toEqual(KINDS);
  await expect(model.forget('trill')).rejects.toThrow(/no class "trill". Its classes are: falling/);
  await expect(model.learn(' ', synthetic('trill', 1))).rejects.toThrow(/needs a name/);
});

test.for(['kernel', 'nearest', 'network'])(
  "with the %s classifier, a forgotten class's sounds are unknown until they are taught again",
  async (classifier) => {
    const kinds = ['falling', 'hiss', 'rising'];
    const { data } = await train(labelledSounds(kinds, 3), {
      ...LOCALLY,
      recipe: { ...QUICK_RECIPE, classifier },
    });
    const answers = (taught) => kinds.map((kind) => new Model(taught).classify(synthetic(kind, 30)));
    const names = (taught) => answers(taught).map(({ label }) => label);
    const two = teach(data, { forget: 'falling' });
    expect(names(two)).toEqual(['unknown', 'hiss', 'rising']);
    const [{ ranking }] = answers(two);
    expect(ranking.map(({ label }) => label).sort()).toEqual(['hiss', 'rising']);
    expect(sum(ranking.map(({ confidence }) => confidence))).toBeCloseTo(1);

    const one = teach(teach(two, { learn: 'rising', example: synthetic('rising', 9) }), { forget: 'hiss' });
    expect(names(one)).toEqual(['unknown', 'unknown', 'rising']);
    const again = teach(one, { learn: 'down', example: synthetic('falling', 9) });
    expect(names(again)).toEqual(['down', 'unknown', 'rising']);
  },
);

test('forgetting a wrong name for a known sound gives it its own name back', () => {
  const example = synthetic('knock', 30);
  const misspelt = teach(model.data, { learn: 'knokc', example });
  const names = [misspelt, teach(misspelt, { forget: 'knokc' })].map(
    (data) => new Model(data).classify(example).label,
  );
  expect(names).toEqual(['knokc', 'knock']);
});

test.for(['default', 'gmm', 'soundrec'])(
  'an empty %s model learns three sounds from the features of one to three examples',
  (preset) => {
    const kinds = ['buzz', 'hiss', 'trill'];
    const empty = Model.empty(preset);
    expect(empty.classify(synthetic('hiss', 1))).toMatchObject({
      label: 'unknown',
      confidence: 0,
      ranking: [],
    });
    let data = { recipe: empty.recipe, classes: [] };
    for (const [index, kind] of kinds.entries()) {
      for (const seed of indices(index + 1))
        data = teach(data, { learn: kind, example: empty.features(synthetic(kind, seed)) });
    }
    expect(kinds.map((kind) => new Model(data).classify(synthetic(kind, 30)).label)).toEqual(kinds);
    expect(kinds.reduce((rest, kind) => teach(rest, { forget: kind }), data)).toEqual({
      recipe: empty.recipe,
      classes: [],
    });
  },
);

test('an anomaly model trained on one recording of a machine hears a new whine, window by window', async () => {
  const normal = await train([{ sound: hum(20, 1), labels: { class: 'normal' } }], {
    ...LOCALLY,
    recipe: 'anomaly',
  });
  const samples = joinSamples([hum(3, 2).samples, hum(2, 3, 0.02).samples]);
  const events = await eventsIn(normal, { samples, rate: 16_000 });
  expect(events.map(({ onset }) => onset)).toEqual(indices(9).map((i) => i / 2));
  expect(events.toSpliced(5, 1).map(({ label }) => label)).toEqual([
    ...Array(5).fill('normal'),
    ...Array(3).fill('unknown'),
  ]);
});

test('calibration recovers the true odds, and lets the stated share of known sounds be unknown', () => {
  const random = new Random(1);
  const heldOut = indices(1000).map((group) => {
    const score = random.normal();
    return {
      scores: [score, 0],
      label: random.next() < 1 / (1 + Math.exp(-2 * score)) ? 0 : 1,
      familiarity: group / 1000,
      group,
      original: true,
    };
  });
  const { sharpness, familiar } = calibrate(heldOut, 0.1);
  expect(sharpness).toSatisfy((value) => value > 1.7 && value < 2.3);
  expect(familiar.least).toBeCloseTo(0.1, 2);
  expect([calibrate(heldOut, 0).familiar, calibrate(heldOut.slice(0, 9), 0.1).familiar]).toEqual([
    undefined,
    undefined,
  ]);
});
