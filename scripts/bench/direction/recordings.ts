// The real recordings of arrays, and the sounds that scenes are made of.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openAudioFile, readSound } from '../../../src/audio/file.js';
import { resample } from '../../../src/audio/resample.js';
import { type AudioBlock, joinSamples } from '../../../src/audio/sound.js';
import { RATE } from './room.js';
import type { Scene } from './scenes.js';

async function readBlock(path: string): Promise<AudioBlock> {
  const { rate, channels, blocks } = await openAudioFile(path);
  const pieces: Float32Array[] = [];
  for await (const { samples } of blocks()) pieces.push(samples.slice());
  return { samples: joinSamples(pieces), rate, channels };
}

/** The recordings of a folder whose paths begin so, with the azimuths that its truth.csv gives them. */
export function readScenes(folder: string, prefix: string): Promise<Scene[]> {
  const rows = readFileSync(join(folder, 'truth.csv'), 'utf8')
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
    (file) => file.startsWith(prefix) && file.endsWith('.wav'),
  );
  return Promise.all(
    files.sort().map(async (file) => ({
      audio: await readBlock(join(folder, file)),
      azimuths: rows.filter(([name]) => name === file).map(([, azimuth]) => Number(azimuth)),
    })),
  );
}

export const channelsOf = ({ samples, channels }: AudioBlock): Float32Array[] =>
  Array.from({ length: channels }, (_, channel) =>
    new Float32Array(samples.length / channels).map((_, frame) => samples[frame * channels + channel]),
  );

export const readAtRate = async (path: string): Promise<Float32Array> =>
  resample(await readSound(path), RATE).samples;

export function readTalks(folder: string): Promise<Float32Array[]> {
  const files = readdirSync(folder).filter((file) => file.startsWith('talk'));
  return Promise.all(files.sort().map((file) => readAtRate(join(folder, file))));
}

/** At most `seconds` of a recorded sound, from where it first comes within 20 dB of its peak. */
export function fromOnset(samples: Float32Array, seconds: number): Float32Array {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  const onset = samples.findIndex((sample) => Math.abs(sample) > 0.1 * peak);
  return samples.slice(Math.max(0, onset - 0.005 * RATE), onset + seconds * RATE);
}
