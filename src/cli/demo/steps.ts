// The steps of the demo, each of which says what it does.

import { Comparison } from '../../demo/comparison.js';
import type { Material } from '../../demo/material.js';
import { type DemoPipeline, STAGES } from '../../demo/pipeline.js';
import type { Model } from '../../sound/model/model.js';
import { train } from '../../sound/train/train.js';
import { jsonResults, narrate, tableResults } from './display.js';

const LISTED_LABELS = 12;

function listOf(labels: readonly string[]): string {
  const more = labels.length - LISTED_LABELS;
  return labels.slice(0, LISTED_LABELS).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Without the feature cache, which would be a file left behind. */
export async function trainOn(material: Material, path: string, signal: AbortSignal): Promise<Model> {
  narrate.step('Train', `on ${material.soundbankTitle}`);
  const began = performance.now();
  const model = await train(material.soundbank, {
    recipe: material.recipe,
    cache: false,
    signal,
    onProgress: ({ stage, done, total }) =>
      narrate.progress(
        stage === 'features' ? `describing sound ${done} of ${total}` : 'fitting the classifier',
      ),
  });
  await model.save(path);
  const examples = model.examples.reduce((sum, count) => sum + count, 0);
  const seconds = ((performance.now() - began) / 1000).toFixed(1);
  narrate.detail(`${model.labels.length} kinds from ${examples} examples in ${seconds} s:`);
  narrate.detail(listOf(model.labels));
  return model;
}

export async function startUp({ supervisor, servers }: DemoPipeline): Promise<void> {
  narrate.step('Start', `four processes on a private bus, ${servers[0].url}`);
  await supervisor.start();
  narrate.detail(['player', ...STAGES].join(' → '));
}

export async function playAndCompare(
  pipeline: DemoPipeline,
  { sceneTitle, seconds, truth, array }: Material,
  { labels }: Model,
  { rate, json }: { rate: number; json?: boolean },
): Promise<void> {
  narrate.step('Play', sceneTitle);
  narrate.detail(
    `${seconds.toFixed(0)} s of audio, ${rate === 1 ? 'in real time' : `at ${rate}× speed`}, onto the bus and not aloud`,
  );
  narrate.line();
  const comparison = new Comparison(truth);
  const trueLabels = truth?.map(({ label }) => label ?? '') ?? [];
  const results = json
    ? jsonResults
    : tableResults([...labels, ...trueLabels], truth !== undefined, array !== undefined);
  await pipeline.play((sound) => comparison.add(sound).forEach(results.row));
  comparison.finish().forEach(results.row);
  results.summary(comparison);
}

export function suggestNext(synthetic: boolean): void {
  // Whoever came by `npm start` or `npx` may have no `rsb` on their PATH.
  const rsb = process.env.npm_execpath ? 'npx rsb' : 'rsb';
  narrate.line();
  narrate.step(
    'Next',
    synthetic
      ? 'with your own recordings, a folder for each kind of sound:'
      : 'keep a model, and listen live:',
  );
  if (synthetic) narrate.detail(`${rsb} demo --soundbank FOLDER --play FILE`);
  narrate.detail(`${rsb} sound train FOLDER -o sounds.model`);
  narrate.detail(`${rsb} run recognizer --model sounds.model & ${rsb} run microphone`);
  narrate.step('Or', 'watch it in a browser, and teach it sounds through your microphone:');
  narrate.detail(`${rsb} demo --web`);
  narrate.line();
}
