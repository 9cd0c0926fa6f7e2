// The part of training that only a room model needs: its network.

import { groupBy } from '../../../group-by.js';
import { ONSET_ODDS } from '../../decide/onset-odds.js';
import { indices, thinned } from '../../dsp/statistics.js';
import { bandsOf, RATE } from '../../find/onset/bands.js';
import { codesOf, FALSE_ALARM, LEAD_SECONDS, type Sample, sampleOf } from '../../find/onset/material.js';
import type { ModelData } from '../../model/data.js';
import { UNKNOWN } from '../../name/classification.js';
import { chooseLabel, readClip } from '../dataset/clip.js';
import { readNoises } from '../noise.js';
import type { TrainOptions } from '../options.js';
import type { Item } from '../source.js';
import { fitRoom, stepsFor } from './fit.js';

/** Every thread holds the samples, and training would not get round to more. */
const MOST_SAMPLES_A_CLASS = 200;

/** A range of a recording is read with a little of the background before it, which is then taken off. */
async function readSample(
  { source, share }: Item,
  label: number,
  { useChannels }: TrainOptions,
): Promise<Sample> {
  if ('sound' in source) return sampleOf(source.sound, label);
  const { file, range } = source;
  const start = (range?.start ?? 0) - 1000 * LEAD_SECONDS;
  const hasLead = range !== undefined && start >= 0 && share === undefined;
  const sound = await readClip({ file, range: hasLead ? { ...range, start } : range }, { useChannels });
  return sampleOf(sound, label, hasLead);
}

/** `data`, with a network if its recipe asks for one. */
export async function withRoom(
  data: ModelData,
  items: readonly Item[],
  options: TrainOptions,
): Promise<ModelData> {
  const { recipe, classes } = data;
  if (!recipe.room) return data;
  const { noise = [], useChannels, threads, signal, onProgress } = options;
  const steps = stepsFor(recipe, classes.length);
  const onStep = (done: number): void => onProgress?.({ stage: 'network', done, total: steps, cached: 0 });
  onStep(0);
  const name = chooseLabel(items, options.label);
  const byLabel = groupBy(items, ({ labels }) => String(labels[name]));
  const samples: Sample[] = [];
  const labels = classes.map(({ label }) => label);
  for (const label of new Set([...labels, UNKNOWN])) {
    for (const item of thinned(byLabel.get(label) ?? [], MOST_SAMPLES_A_CLASS)) {
      signal?.throwIfAborted();
      samples.push(
        await readSample(item, labels.includes(label) ? labels.indexOf(label) : FALSE_ALARM, options),
      );
    }
  }
  const noises = (await readNoises(noise, RATE, useChannels)).map((samples) =>
    codesOf(bandsOf({ samples, rate: RATE })),
  );
  const room = await fitRoom({ samples, noises }, classes.length, recipe.seed, {
    steps,
    threads,
    signal,
    onStep,
  });
  return {
    ...data,
    room,
    ...(recipe.likeness && { onsetClasses: indices(classes.length), onsetOdds: ONSET_ODDS }),
  };
}
