import { type AudioFile, openAudioFile } from '../../audio/file.js';
import { AudioIntake, type IntakeOptions } from '../../audio/intake/intake.js';
import { InputError } from '../../errors.js';
import { meanImage } from '../features/auditory/auditory-image.js';
import type { AuditoryParameters } from '../features/auditory/parameters.js';
import { auditoryImagePng } from './auditory-picture.js';
import type { PictureOptions } from './heat-map.js';
import { Spectrogram } from './spectrogram.js';

/** Part of an audio file, in seconds. It may run past the end. */
export interface Excerpt extends IntakeOptions {
  path: string;
  start: number;
  end: number;
}

async function feed(
  file: AudioFile,
  { path, start, end, useChannels, onFault }: Excerpt,
  sink: { push(samples: Float32Array): void },
): Promise<void> {
  const first = Math.round(start * file.rate);
  const wanted = Math.round(end * file.rate) - first;
  const intake = new AudioIntake(file, { useChannels, subject: path });
  let fed = 0;
  for await (const block of first < file.frames ? file.blocks(first) : []) {
    const samples = block.samples.subarray(0, (wanted - fed) * block.channels);
    sink.push(intake.push({ ...block, samples }));
    fed += samples.length / block.channels;
    if (fed === wanted) break;
  }
  sink.push(intake.flush());
  for (const fault of intake.faults) onFault?.(fault);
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
  const mean = meanImage(file.rate, parameters);
  await feed(file, excerpt, mean);
  return auditoryImagePng(mean.finish(), options);
}
