// One small model of every preset, with the answers of the release that wrote it: fef40b5, or the first with that preset.
// They were trained without augmentation on the synthetic sounds of test/support; `pretrained` holds its tiny network.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadModel } from '../../../src/sound/index.js';
import { hum, synthetic } from '../../support/labelled-sounds.js';

const fixture = (name) => fileURLToPath(new URL(`../../fixtures/models-1/${name}`, import.meta.url));
const ANSWERS = JSON.parse(readFileSync(fixture('answers.json'), 'utf8'));
const MACHINES = { steady: hum(1, 9), whining: hum(1, 9, 0.05) };

test.for(Object.keys(ANSWERS))('a released %s model still gives its answers', async (preset) => {
  const model = await loadModel(fixture(`${preset}.model`));
  for (const [kind, then] of Object.entries(ANSWERS[preset])) {
    const sound = MACHINES[kind] ?? synthetic(kind, 9);
    const now = model.classify(sound);
    expect(now, kind).toMatchObject({ label: then.label, best: then.best });
    expect(now.confidence, kind).toBeCloseTo(then.confidence, 3);
    expect((now.novelty + 1) / (then.novelty + 1), kind).toBeCloseTo(1, 2);
    expect(Math.hypot(...model.features(sound).values) / then.norm, kind).toBeCloseTo(1, 3);
  }
});

test('a released network model learns a lesson as its release did', async () => {
  const released = await loadModel(fixture('network.model'));
  const model = await released.learn('knock', synthetic('knock', 11));
  const confidences = { falling: 0.392, hiss: 0.6071, rising: 0.6853, knock: 0.9607 };
  for (const [kind, confidence] of Object.entries(confidences)) {
    const now = model.classify(synthetic(kind, 9));
    expect(now.best).toBe(kind);
    expect(now.confidence, kind).toBeCloseTo(confidence, 3);
  }
});
