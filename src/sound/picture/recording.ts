import { type AudioFile, openAudioFile } from '../../audio/file.js';
import { toMono } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { MeanImage } from '../features/auditory/auditory-image.js';
import type { AuditoryParameters } from '../features/auditory/parameters.js';
import { auditoryImagePng } from './auditory-picture.js';
import type { PictureOptions } from './heat-map.js';
import { Spectrogram } from './spectrogram.js';

/** Part of an audio file, in seconds. It may run past the end. */
export interface Excerpt {
  path: string;
  start: number;
  end: number;
}

async function feed(
  file: AudioFile,
  { path, start, end }: Excerpt,
  sink: { push(samples: Float32Array): void },
): Promise<void> {
  const first = Math.round(start * file.rate);
  const wanted = Math.round(end * file.rate) - first;
  let fed = 0;
  for await (const block of first < file.frames ? file.blocks(first) : []) {
    const samples = toMono(block).samples.subarray(0, wanted - fed);
    sink.push(samples);
    fed += samples.length;
    if (fed === wanted) break;
  }
  if (fed > 0) return;
  if (start === 0 && wanted > 0)
    throw new InputError(`${path} holds no audio, so there is nothing to draw. Is it the right file?`);
  const length = Number.isFinite(file.frames)
    ? `, which lasts ${(file.frames / file.rate).toFixed(3)} s`
    : '';
  throw new InputError(`${path} has no audio in that range. Choose one within the recording${length}.`);
}

/** `window` is in seconds. */
export async function drawSpectrogram(
  excerpt: Excerpt,
  window: number,
  options: PictureOptions,
): Promise<Uint8Array> {
  const file = await openAudioFile(excerpt.path);
  const spectrogram = new Spectrogram(file.rate, window);
  await feed(file, excerpt, spectrogram);
  return spectrogram.png(excerpt.start, options);
}

export async function drawMeanAuditoryImage(
  excerpt: Excerpt,
  parameters: Partial<AuditoryParameters>,
  options: PictureOptions,
): Promise<Uint8Array> {
  const file = await openAudioFile(excerpt.path);
  const mean = new MeanImage(file.rate, parameters);
  await feed(file, excerpt, mean);
  return auditoryImagePng(mean.finish(), options);
}
