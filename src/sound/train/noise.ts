import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { resample } from '../../audio/resample.js';
import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { audioFilesBelow } from '../dataset/audio-files.js';
import { readClip } from '../dataset/clip.js';

/** Every thread holds a copy of the noise, so only this much of it is used, shared among the recordings. */
const MOST_SECONDS = 300;

async function filesOf(path: string): Promise<string[]> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const files = await audioFilesBelow(path);
  if (files.length === 0) throw new InputError(`${path} holds no audio files. Name recordings of the noise.`);
  return files.map((parts) => join(path, ...parts));
}

/** The beginning of each recording, at `rate`. */
export async function readNoises(
  sources: readonly (string | Sound)[],
  rate: number,
): Promise<Float32Array[]> {
  const all = (
    await Promise.all(
      sources.map(async (source) => (typeof source === 'string' ? filesOf(source) : [source])),
    )
  ).flat();
  const seconds = MOST_SECONDS / all.length;
  const noises: Float32Array[] = [];
  for (const source of all) {
    const sound =
      typeof source === 'string'
        ? await readClip({ file: source, range: { start: 0, end: 1000 * seconds } })
        : source;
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
