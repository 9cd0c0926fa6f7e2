// The demo's own sounds, to play at once or to keep for first steps.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeWav } from '../audio/file.js';
import { InputError } from '../errors.js';
import { writeFileAtomically } from '../files/atomic.js';
import { type LabelledSound, writeDataset } from '../sound/dataset/dataset.js';
import { Random } from '../sound/numeric/random.js';
import {
  type Scene,
  SYNTHETIC_LABELS,
  synthesizeScene,
  synthesizeSoundbank,
} from '../sound/synthetic/synthesize.js';

const EXAMPLES = 6;

/** A soundbank, and a scene with two new sounds of each kind. */
export function syntheticSounds(seed: number): Scene & { soundbank: LabelledSound[] } {
  const random = new Random(seed);
  const order = [...random.shuffled(SYNTHETIC_LABELS), ...random.shuffled(SYNTHETIC_LABELS)];
  return { ...synthesizeScene(order, seed), soundbank: synthesizeSoundbank(EXAMPLES, seed) };
}

/** Returns the paths of the soundbank, the scene and its truth. It replaces nothing. */
export async function saveSyntheticSounds(folder: string, seed: number): Promise<string[]> {
  const paths = ['sounds', 'scene.wav', 'scene.txt'].map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} already exists. Move it away, or choose another folder.`);
  const { soundbank, sound, truth } = syntheticSounds(seed);
  const rows = truth.map(
    ({ onset, offset, label }) => `${onset.toFixed(3)}\t${offset.toFixed(3)}\t${label}\n`,
  );
  await writeDataset(paths[0], soundbank);
  await writeWav(paths[1], sound);
  await writeFileAtomically(paths[2], rows.join(''));
  return paths;
}
