// The steps of the demo, each of which says what it does.

import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Comparison } from '../../demo/comparison.js';
import type { Material } from '../../demo/material.js';
import type { DemoPipeline } from '../../demo/pipeline.js';
import { messageOf } from '../../errors.js';
import { sum } from '../../sound/dsp/statistics.js';
import { loadModel } from '../../sound/model/file.js';
import type { Model } from '../../sound/model/model.js';
import { someOf } from '../../sound/train/dataset/options.js';
import { train } from '../../sound/train/train.js';
import { progressWords } from '../sound/training-options.js';
import { jsonResults, narrate, tableResults } from './display.js';

const LISTED_LABELS = 12;

async function keep(model: Model, path: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await model.save(path);
    narrate.detail(`kept for the next time in ${path}`);
  } catch (error) {
    narrate.detail(`not kept for the next time: ${messageOf(error)}`);
  }
}

/** Without the feature cache, which would be many files left behind. */
async function trainAnew(material: Material, signal: AbortSignal): Promise<Model> {
  const [start, wordsFor] = [performance.now(), progressWords()];
  const model = await train(material.soundbank, {
    recipe: material.recipe,
    cache: false,
    signal,
    onProgress: (progress) => narrate.progress(wordsFor(progress)),
  });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  narrate.detail(`${model.labels.length} kinds from ${sum(model.examples)} examples in ${seconds} s:`);
  return model;
}

/** Saves the model at `path`, so that lessons never change the one that is kept. */
export async function trainOn(material: Material, path: string, signal: AbortSignal): Promise<Model> {
  narrate.step('Train', `on ${material.soundbankTitle}`);
  // One that is missing, damaged or made by other code is trained again.
  const kept = material.keptModel ? await loadModel(material.keptModel).catch(() => undefined) : undefined;
  if (kept) narrate.detail(`done earlier, and kept in ${material.keptModel}:`);
  const model = kept ?? (await trainAnew(material, signal));
  await model.save(path);
  narrate.detail(someOf(model.labels, LISTED_LABELS));
  if (material.keptModel && !kept) await keep(model, material.keptModel);
  return model;
}

export async function startUp({ supervisor, server, stages }: DemoPipeline): Promise<void> {
  narrate.step('Start', `${stages.length === 1 ? 'two' : 'four'} processes on a private bus, ${server.url}`);
  await supervisor.start();
  narrate.detail(['player', ...stages].join(' → '));
}

export async function playAndCompare(
  pipeline: DemoPipeline,
  { sceneTitle, seconds, truth, array }: Material,
  { labels, recipe }: Model,
  { rate, json }: { rate: number; json?: boolean },
): Promise<void> {
  narrate.step('Play', sceneTitle);
  narrate.detail(
    `${seconds.toFixed(0)} s of audio, ${rate === 1 ? 'in real time' : `at ${rate}× speed`}, onto the bus and not aloud`,
  );
  narrate.line();
  const comparison = new Comparison(truth, recipe.room !== undefined);
  const trueLabels = truth?.map(({ label }) => label ?? '') ?? [];
  const results = json
    ? jsonResults
    : tableResults([...labels, ...trueLabels], truth !== undefined, array !== undefined);
  await pipeline.play((sound, early) =>
    early ? results.onset(sound) : comparison.add(sound).forEach(results.row),
  );
  comparison.finish().forEach(results.row);
  results.summary(comparison);
}

export function suggestNext(synthetic: boolean, crowded = false): void {
  // Whoever came by `npm start` or `npx` may have no `rsb` on their PATH.
  const rsb = process.env.npm_execpath ? 'npx rsb' : 'rsb';
  narrate.line();
  narrate.step(
    'Next',
    synthetic
      ? 'with your own recordings, a folder for each kind of sound:'
      : 'keep a model, and listen live:',
  );
  if (synthetic && !crowded) narrate.detail(`${rsb} demo --soundbank FOLDER --play FILE`);
  narrate.detail(`${rsb} sound train FOLDER -o sounds.model${crowded ? ' --preset room' : ''}`);
  narrate.detail(`${rsb} run recognizer --model sounds.model & ${rsb} run microphone`);
  narrate.step('Or', 'watch it in a browser, and teach it sounds through your microphone:');
  narrate.detail(`${rsb} demo --web${crowded ? ' --crowded' : ''}`);
  if (!crowded) {
    narrate.step('Or', 'let it hear several sounds at once, through talk, music and motors:');
    narrate.detail(`${rsb} demo --crowded`);
  }
  narrate.line();
}
