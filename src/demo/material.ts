// What the demo trains on and plays: synthetic sounds, or the user's.

import { existsSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { openAudioFile, writeWav } from '../audio/file.js';
import { messageOf } from '../errors.js';
import { writeFileAtomically } from '../files/atomic.js';
import { cachePath } from '../files/package.js';
import { openTrack } from '../hearing/player/track.js';
import { channelsOf, type MicrophoneArray } from '../sound/locate/array.js';
import type { RecipeInput } from '../sound/recipe/types.js';
import { type Annotation, readAnnotations } from '../sound/train/dataset/annotations/annotations.js';
import type { TrainingSource } from '../sound/train/options.js';
import { crowdedSounds, type SyntheticSounds, syntheticSounds } from './synthetic.js';

export interface Material {
  soundbank: TrainingSource;
  recipe?: RecipeInput;
  /** Where a model that takes long to train is kept for the next time. */
  keptModel?: string;
  /** The absolute path of the scene, and its length in seconds. */
  scene: string;
  seconds: number;
  truth: Annotation[] | undefined;
  /** The file of the array that heard the scene. */
  array?: string;
  /** For people: what is trained on, and what is played. */
  soundbankTitle: string;
  sceneTitle: string;
}

async function saveArray(folder: string, array: MicrophoneArray | undefined): Promise<string | undefined> {
  if (!array) return undefined;
  const path = join(folder, 'array.json');
  await writeFileAtomically(path, JSON.stringify(array));
  return path;
}

/** Writes the scene, and any array, into `folder`. */
async function written(folder: string, { soundbank, sound, truth, array }: SyntheticSounds) {
  const scene = join(folder, 'scene.wav');
  await writeWav(scene, sound);
  const seconds = sound.samples.length / sound.rate / (array?.microphones.length ?? 1);
  return { soundbank, scene, seconds, truth, array: await saveArray(folder, array) };
}

export async function syntheticMaterial(
  folder: string,
  seed: number,
  array?: MicrophoneArray,
): Promise<Material> {
  const sounds = await written(folder, syntheticSounds(seed, array));
  return {
    ...sounds,
    // Sounds this distinct need few augmented copies, and a newcomer is waiting.
    recipe: { augment: { copies: 4 } },
    soundbankTitle: 'a synthetic soundbank',
    sceneTitle: `a synthetic scene of ${sounds.truth.length} new sounds in fan noise${array ? `, around ${array.microphones.length} microphones` : ''}`,
  };
}

/** Enough for six sounds this distinct, and few enough for half a minute on two cores. */
const ROOM_STEPS = 450;

export async function crowdedMaterial(folder: string, seed: number): Promise<Material> {
  const sounds = await written(folder, crowdedSounds(seed));
  return {
    ...sounds,
    // A synthetic kind varies so little that any background would make it seem strange, and so `unknown`.
    recipe: {
      preset: 'room',
      room: { steps: ROOM_STEPS },
      augment: { copies: 4, mostCopies: 4 },
      unknown: 0,
    },
    keptModel: cachePath(`demo-room-${ROOM_STEPS}.model`),
    soundbankTitle: 'a synthetic soundbank, with the preset room',
    sceneTitle: `${sounds.truth.length} new sounds, overlapping or close, in synthetic talk, then music, then motors`,
  };
}

async function truthBeside(
  scene: string,
  warn: (message: string) => void,
): Promise<Annotation[] | undefined> {
  const { dir, name } = parse(scene);
  const path = ['txt', 'TXT'].map((extension) => join(dir, `${name}.${extension}`)).find(existsSync);
  try {
    return path === undefined ? undefined : await readAnnotations(path);
  } catch (error) {
    warn(`Playing without the truth. ${messageOf(error)}`);
    return undefined;
  }
}

/** Reads the scene's header now, so that a wrong path does not show only after training. */
export async function ownMaterial(
  soundbank: string,
  scene: string,
  warn: (message: string) => void,
  folder: string,
  array?: MicrophoneArray,
): Promise<Material> {
  const { length } = await openTrack(scene, 1);
  if (array) channelsOf(array, (await openAudioFile(scene)).channels, undefined);
  return {
    soundbank,
    scene: resolve(scene),
    seconds: length / 1000,
    truth: await truthBeside(scene, warn),
    array: await saveArray(folder, array),
    soundbankTitle: soundbank,
    sceneTitle: scene,
  };
}
