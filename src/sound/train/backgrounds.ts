// What lies between the labelled sounds of long recordings is their background.
import { openAudioFile } from '../../audio/file.js';
import { resample } from '../../audio/resample.js';
import { joinSamples, type Sound } from '../../audio/sound.js';
import { thinned } from '../dsp/statistics.js';
import { peakOf } from '../dsp/vector.js';
import type { Recipe } from '../recipe/types.js';
import { copiesFor } from './augment/copies.js';
import { readClip } from './dataset/clip.js';
import type { AnnotatedRecording } from './dataset/recordings.js';
import { MOST_NOISE_SECONDS, usesNoise } from './noise.js';
import type { TrainOptions } from './options.js';

/** Seconds that are left out before and after a label, which may be placed roughly or miss an echo. */
const BEFORE = 0.15;
const AFTER = 0.4;
/** Seconds: what is shorter is not used, and what is longer is used in pieces from all over the recording. */
const SHORTEST = 0.5;
const PIECE = 10;
const MOST_RECORDINGS = 60;

/** The start and end of each unlabelled piece, in seconds. */
export function unlabelledPieces({ annotations }: AnnotatedRecording, seconds: number): [number, number][] {
  const pieces: [number, number][] = [];
  let free = 0;
  const labelled = annotations.toSorted((a, b) => a.onset - b.onset);
  for (const { onset, offset } of [...labelled, { onset: Infinity, offset: Infinity }]) {
    const end = Math.min(seconds, onset - BEFORE);
    for (let start = free; end - start >= SHORTEST; start += PIECE)
      pieces.push([start, Math.min(end, start + PIECE)]);
    free = Math.max(free, offset + AFTER);
  }
  return pieces;
}

async function backgroundOf(
  recording: AnnotatedRecording,
  most: number,
  rate: number,
  options: TrainOptions,
): Promise<Sound> {
  const { file } = recording;
  const audio = await openAudioFile(file);
  const all = unlabelledPieces(recording, audio.frames / audio.rate);
  const seconds = all.reduce((total, [start, end]) => total + end - start, 0);
  const pieces: Float32Array[] = [];
  for (const [start, end] of thinned(all, Math.ceil(all.length * Math.min(1, most / seconds)) || 1)) {
    const range = { start: 1000 * start, end: Math.floor(1000 * end) };
    pieces.push(
      resample(await readClip({ file, range }, { useChannels: options.useChannels }), rate).samples,
    );
  }
  return { samples: joinSamples(pieces), rate };
}

/** `options`, with the background of each recording as one more noise, if the recipe uses noise. */
export async function withBackgrounds<Options extends TrainOptions>(
  options: Options,
  recordings: readonly AnnotatedRecording[],
  recipe: Recipe,
): Promise<Options> {
  if (!usesNoise(recipe, copiesFor(recipe, Infinity))) return options;
  const noise = [...(options.noise ?? [])];
  const chosen = thinned(recordings, MOST_RECORDINGS);
  for (const recording of chosen) {
    options.signal?.throwIfAborted();
    const background = await backgroundOf(
      recording,
      MOST_NOISE_SECONDS / chosen.length,
      recipe.rate,
      options,
    );
    if (background.samples.length > 0 && peakOf(background.samples) > 0) noise.push(background);
  }
  return { ...options, noise };
}
