// Training and teaching of the network.
import { setImmediate } from 'node:timers/promises';
import type { Sound } from '../../../audio/sound.js';
import { groupBy } from '../../../group-by.js';
import { Random } from '../../dsp/random.js';
import { indices, thinned } from '../../dsp/statistics.js';
import type { RoomData } from '../../find/onset/data.js';
import { type Codes, FALSE_ALARM, type Material, type Sample, sampleOf } from '../../find/onset/material.js';
import { initialWeights, withClasses } from '../../find/onset/network/layers.js';
import { PARAMETERS } from '../../find/onset/parameters.js';
import type { Recipe } from '../../recipe/types.js';
import { generatedBackground } from '../mixing/backgrounds.js';
import { type Schedule, trainNetwork } from './training-loop.js';

const RATE = 0.01;
const MOST_BACKGROUNDS = 300;
/** Samples of each class that a model keeps, to rehearse while it is taught. */
export const KEPT_SAMPLES = 24;
/** A lesson moves only the last layers, and gently. */
const LESSON = { steps: 72, rate: 0.006, firstLayer: 6, backgrounds: 20 };

/** More classes take longer to tell apart. A robot model has its windows to help with that. */
export const stepsFor = ({ room, likeness }: Recipe, classes: number): number =>
  room?.steps || (likeness ? Math.min(4000, 1100 + 110 * classes) : 1600 + 200 * classes);

async function generatedBackgrounds(count: number, seed: number, signal?: AbortSignal): Promise<Codes[]> {
  const backgrounds: Codes[] = [];
  while (backgrounds.length < count) {
    backgrounds.push(generatedBackground(backgrounds.length, seed));
    await setImmediate(undefined, { signal });
  }
  return backgrounds;
}

function kept(samples: readonly Sample[], choose: (own: Sample[]) => Sample[]): Sample[] {
  return [...groupBy(samples, ({ label }) => label).values()].flatMap(choose);
}

export async function fitRoom(
  material: Material,
  classes: number,
  seed: number,
  schedule: Omit<Schedule, 'rate'>,
): Promise<RoomData> {
  const count = Math.min(MOST_BACKGROUNDS, 5 + Math.ceil(schedule.steps / 10));
  const generated = await generatedBackgrounds(count, seed, schedule.signal);
  const start = initialWeights(classes, new Random(seed));
  const weights = await trainNetwork({ classes, material, generated, firstLayer: 0, seed }, start, {
    ...schedule,
    rate: RATE,
  });
  return {
    weights,
    parameters: PARAMETERS,
    material: { ...material, samples: kept(material.samples, (own) => thinned(own, KEPT_SAMPLES)) },
  };
}

/**
 * Trains on some lessons, which are among the material. `order` gives each class's place among the `classes` that the
 * network has had, or -1 for a new one.
 */
export async function furtherTrained(
  room: RoomData,
  classes: number,
  order: number[],
  lessons: Sample[],
  seed: number,
  schedule: Pick<Schedule, 'threads' | 'signal'>,
): Promise<RoomData> {
  const material = {
    ...room.material,
    samples: kept(room.material.samples, (own) => own.slice(-KEPT_SAMPLES)),
  };
  // Each lesson hears other backgrounds.
  const ownSeed = lessons.reduce(
    (sum, { codes }) => codes.reduce((hash, code) => Math.imul(hash, 31) + code, sum),
    seed,
  );
  const generated = await generatedBackgrounds(LESSON.backgrounds, ownSeed, schedule.signal);
  const setup = {
    classes: order.length,
    material,
    generated,
    lessons,
    firstLayer: LESSON.firstLayer,
    seed: ownSeed,
  };
  const steps = Math.round(LESSON.steps * Math.sqrt(lessons.length));
  const start = withClasses(room.weights, classes, order);
  return { ...room, weights: await trainNetwork(setup, start, { ...LESSON, ...schedule, steps }), material };
}

/** Trains on one more sound, of a class or `FALSE_ALARM`. A new class has the index `classes`. */
export function teachRoom(
  room: RoomData,
  classes: number,
  label: number,
  sound: Sound,
  seed: number,
  signal?: AbortSignal,
): Promise<RoomData> {
  const lesson = sampleOf(sound, label);
  const material = { ...room.material, samples: [...room.material.samples, lesson] };
  const order = label === classes ? [...indices(classes), -1] : indices(classes);
  return furtherTrained({ ...room, material }, classes, order, [lesson], seed, { signal });
}

export function roomWithout(room: RoomData, classes: number, gone: number): RoomData {
  const { weights, material } = room;
  const samples = material.samples
    .filter(({ label }) => label !== gone)
    .map((sample) =>
      sample.label !== FALSE_ALARM && sample.label > gone ? { ...sample, label: sample.label - 1 } : sample,
    );
  return {
    ...room,
    weights: withClasses(weights, classes, indices(classes).toSpliced(gone, 1)),
    material: { ...material, samples },
  };
}
