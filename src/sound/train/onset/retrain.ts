// The slow part of teaching a robot model: its onset network catches up with the lessons.
import { ONSET_ODDS } from '../../decide/onset-odds.js';
import { largest } from '../../dsp/statistics.js';
import { FALSE_ALARM, type Sample } from '../../find/onset/material.js';
import type { ModelData } from '../../model/data.js';
import { clipsByClass } from '../likeness.js';
import { fitRoom, furtherTrained, stepsFor } from './fit.js';

/** The robot goes on hearing meanwhile. */
const THREADS = 1;

/** Undefined if there is nothing to learn, or too little yet for a network that could be believed. */
export async function retrained(data: ModelData, signal?: AbortSignal): Promise<ModelData | undefined> {
  const { recipe, room, waiting = [], onsetClasses: before = [], onsetOdds = ONSET_ODDS } = data;
  if (waiting.length === 0 || (!room && !(largest(clipsByClass(data)) >= onsetOdds.ampleClips)))
    return undefined;
  const onsetClasses = [...new Set([...before, ...waiting.map(({ label }) => label)])].filter(
    (label) => label >= 0,
  );
  const placed = (sample: Sample, label: number): Sample[] => {
    if (sample.label === FALSE_ALARM) return [sample];
    return label < 0 ? [] : [{ ...sample, label: onsetClasses.indexOf(label) }];
  };
  const lessons = waiting.flatMap((sample) => placed(sample, sample.label));
  const known = room?.material.samples.flatMap((sample) => placed(sample, before[sample.label])) ?? [];
  const material = { samples: [...known, ...lessons], noises: room?.material.noises ?? [] };
  const schedule = { threads: THREADS, signal };
  const { length } = onsetClasses;
  const kept = onsetClasses.map((label) => before.indexOf(label));
  const next = room
    ? await furtherTrained({ ...room, material }, before.length, kept, lessons, recipe.seed, schedule)
    : await fitRoom(material, length, recipe.seed, { ...schedule, steps: stepsFor(recipe, length) });
  return { ...data, room: next, onsetClasses, onsetOdds, waiting: undefined };
}
