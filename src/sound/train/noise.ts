import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { readRange } from '../../audio/file.js';
import { takeIn } from '../../audio/intake/whole-sound.js';
import { resample } from '../../audio/resample.js';
import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { indices } from '../dsp/statistics.js';
import type { Recipe } from '../recipe/types.js';
import { syntheticBackground } from '../synthetic/backgrounds.js';
import { audioFilesBelow } from './dataset/audio-files.js';
import type { TrainOptions } from './options.js';

/** Every thread holds a copy of the noise, so only this much of it is used, shared among the recordings. */
export const MOST_NOISE_SECONDS = 300;

export const usesNoise = ({ room, likeness, augment }: Recipe, copies: number): boolean =>
  room !== undefined || likeness || (copies > 0 && augment.steps.some(({ type }) => type === 'noise'));

async function filesOf(path: string): Promise<string[]> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const files = await audioFilesBelow(path);
  if (files.length === 0) throw new InputError(`${path} holds no audio files. Name recordings of the noise.`);
  return files.map((parts) => join(path, ...parts));
}

/** Noise need not come from the microphones that the clips came from, so a mono file is taken as it is. */
async function readNoise(file: string, seconds: number, useChannels?: readonly number[]): Promise<Sound> {
  const { blocks } = await readRange(file, { start: 0, end: 1000 * seconds });
  return takeIn(blocks, file, blocks[0].channels > 1 ? { useChannels } : {});
}

/** The beginning of each recording, at `rate`. */
export async function readNoises(
  sources: readonly (string | Sound)[],
  rate: number,
  useChannels?: readonly number[],
): Promise<Float32Array[]> {
  const all = (
    await Promise.all(
      sources.map(async (source) => (typeof source === 'string' ? filesOf(source) : [source])),
    )
  ).flat();
  const seconds = MOST_NOISE_SECONDS / all.length;
  const noises: Float32Array[] = [];
  for (const source of all) {
    const sound = typeof source === 'string' ? await readNoise(source, seconds, useChannels) : source;
    const samples = sound.samples.slice(0, Math.ceil(seconds * sound.rate));
    if (samples.every((sample) => sample === 0)) {
      throw new InputError(
        `${typeof source === 'string' ? source : 'A noise'} is silent. Record the noise again, with the microphone on.`,
      );
    }
    noises.push(resample({ samples, rate: sound.rate }, rate).samples);
  }
  return noises;
}

/** A classifier that has never heard talk or music would find every sound strange that lies in them. */
export const syntheticNoises = ({ rate, seed }: Recipe, count = 20, seconds = 4): Float32Array[] =>
  indices(count).map((number) => syntheticBackground(number, seconds, rate, seed));

/** What training mixes in. */
export async function noisesFor(
  recipe: Recipe,
  { noise = [], useChannels }: TrainOptions,
): Promise<Float32Array[]> {
  const needsSome = recipe.room !== undefined || recipe.likeness;
  return needsSome && noise.length === 0
    ? syntheticNoises(recipe)
    : readNoises(noise, recipe.rate, useChannels);
}
