// The demo's own sounds, to play at once or to keep for first steps.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeWav } from '../audio/file.js';
import { InputError } from '../errors.js';
import { writeFileAtomically } from '../files/atomic.js';
import { Random } from '../sound/dsp/random.js';
import type { MicrophoneArray } from '../sound/locate/array.js';
import {
  type Scene,
  SYNTHETIC_LABELS,
  synthesizeScene,
  synthesizeSoundbank,
} from '../sound/synthetic/synthesize.js';
import { type LabelledSound, writeDataset } from '../sound/train/dataset/dataset.js';
import { type ArrayScene, arrayScene } from './array-scene.js';
import { crowdedScene } from './crowded-scene.js';

export type SyntheticSounds = (ArrayScene | (Scene & { array?: never })) & { soundbank: LabelledSound[] };

const EXAMPLES = 6;

/** A soundbank, and a scene with two new sounds of each kind, which `array` hears if there is one. */
export function syntheticSounds(seed: number, array?: MicrophoneArray): SyntheticSounds {
  const random = new Random(seed);
  const order = [...random.shuffled(SYNTHETIC_LABELS), ...random.shuffled(SYNTHETIC_LABELS)];
  const scene = array ? arrayScene(order, seed, array) : synthesizeScene(order, seed);
  return { ...scene, soundbank: synthesizeSoundbank(EXAMPLES, seed) };
}

/** The soundbank is the same for every seed, so that one trained model serves them all. */
export function crowdedSounds(seed: number): SyntheticSounds {
  const order = new Random(seed).shuffled(SYNTHETIC_LABELS);
  return { ...crowdedScene([...order, ...order], seed), soundbank: synthesizeSoundbank(EXAMPLES, 0) };
}

/** Returns the paths of the soundbank, the scene, its truth and any array. It replaces nothing. */
export async function saveSyntheticSounds(
  folder: string,
  { soundbank, sound, truth, array }: SyntheticSounds,
): Promise<string[]> {
  const paths = ['sounds', 'scene.wav', 'scene.txt', ...(array ? ['array.json'] : [])].map((name) =>
    join(folder, name),
  );
  const taken = paths.find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} already exists. Move it away, or choose another folder.`);
  const rows = truth.map(
    ({ onset, offset, label }) => `${onset.toFixed(3)}\t${offset.toFixed(3)}\t${label}\n`,
  );
  await writeDataset(paths[0], soundbank);
  await writeWav(paths[1], sound);
  await writeFileAtomically(paths[2], rows.join(''));
  if (array) await writeFileAtomically(paths[3], `${JSON.stringify(array)}\n`);
  return paths;
}
