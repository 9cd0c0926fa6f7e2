import { stat } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';
import { ByteReader } from './byte-reader.js';
import type { Container } from './container.js';
import { openContainer } from './formats.js';
import { type AudioBlock, type AudioFormat, joinSamples, type Sound, toMono } from './sound.js';

export { type WavOptions, writeWav } from './wav/write.js';

/** Part of a recording, in milliseconds from its start. `end` is not included. */
export interface TimeRange {
  start: number;
  end: number;
}

/** A WAV, FLAC, Ogg Vorbis or MP3 file. It holds nothing open between readings, so it needs no closing. */
export interface AudioFile extends AudioFormat {
  /** Samples per channel; `Infinity` for a pipe, whose length shows only at its end. */
  frames: number;
  /** The audio from frame `start` on, in constant memory. A pipe can be read only once. */
  blocks(start?: number): AsyncIterable<AudioBlock>;
}

export interface AudioFileDescription extends AudioFormat {
  frames: number;
  /** Over all channels, where full scale is 1. */
  rms: number;
}

/** `readSound` holds all that it reads: 1 GiB, or 93 minutes at 48 kHz. */
const MAX_SOUND_FRAMES = 2 ** 28;

interface Source {
  path: string;
  container: Container;
  /** The reader that read the header, kept if the file cannot be opened again. */
  pipe?: ByteReader;
}

async function openSource(path: string): Promise<Source> {
  const status = await stat(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  const reader = new ByteReader(path, status.isFile() ? 0 : undefined);
  try {
    const container = await openContainer(reader, status.isFile() ? status.size : Infinity);
    if (!status.isFile()) return { path, container, pipe: reader };
    reader.close();
    return { path, container };
  } catch (error) {
    reader.close();
    throw error;
  }
}

async function* readBlocks(source: Source, start = 0, end = Infinity): AsyncGenerator<AudioBlock> {
  const { path, container, pipe } = source;
  const { rate, channels } = container;
  if (!Number.isSafeInteger(start) || start < 0) {
    throw new InputError(`Cannot read ${path} from frame ${start}. Give a whole number that is at least 0.`);
  }
  let { offset, frame } = container.seek(pipe ? 0 : start);
  const reader = pipe ?? new ByteReader(path, offset);
  try {
    if (reader.position > offset) {
      throw new InputError(`Cannot go back in ${path}, which is a pipe. Save the audio to a file first.`);
    }
    await reader.skip(offset - reader.position);
    for await (const decoded of container.decode(reader)) {
      const samples = decoded.subarray(Math.max(0, start - frame) * channels, (end - frame) * channels);
      if (samples.length > 0) yield { samples, rate, channels };
      frame += decoded.length / channels;
      if (frame >= end) return;
    }
  } finally {
    reader.close();
  }
}

function sumOfSquares(samples: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < samples.length; i++) sum += samples[i] * samples[i];
  return sum;
}

async function measure(source: Source): Promise<AudioFileDescription> {
  const { rate, channels } = source.container;
  let count = 0;
  let energy = 0;
  for await (const { samples } of readBlocks(source)) {
    count += samples.length;
    energy += sumOfSquares(samples);
  }
  return { rate, channels, frames: count / channels, rms: count === 0 ? 0 : Math.sqrt(energy / count) };
}

async function countFrames(source: Source): Promise<number> {
  const reader = new ByteReader(source.path, source.container.seek(0).offset);
  const frames = await source.container.countFrames(reader).finally(() => reader.close());
  return frames ?? (await measure(source)).frames;
}

/** Opens a file or a pipe for streaming. The format is told by the content, not the name. */
export async function openAudioFile(path: string): Promise<AudioFile> {
  const source = await openSource(path);
  const { rate, channels } = source.container;
  const frames = source.pipe ? Infinity : await countFrames(source);
  return { rate, channels, frames, blocks: (start) => readBlocks(source, start) };
}

/** Decodes the whole file in constant memory. */
export async function describeAudioFile(path: string): Promise<AudioFileDescription> {
  return measure(await openSource(path));
}

/** Reads a file, or a range of it, mixed to mono. A range may run past the end, but not start there. */
export async function readSound(path: string, range?: TimeRange): Promise<Sound> {
  const { start, end } = range ?? { start: 0, end: Infinity };
  if (!(start >= 0 && end > start)) {
    throw new InputError(
      `The range ${start}-${end} ms of ${path} must start at 0 or later, and before it ends.`,
    );
  }
  const source = await openSource(path);
  const { rate } = source.container;
  const toFrame = (milliseconds: number): number => Math.round((milliseconds * rate) / 1000);
  const pieces: Float32Array[] = [];
  let frames = 0;
  for await (const block of readBlocks(source, toFrame(start), toFrame(end))) {
    pieces.push(toMono(block).samples);
    frames += block.samples.length / block.channels;
    if (frames > MAX_SOUND_FRAMES) {
      throw new InputError(`${path} is too long to hold as one sound. Name a range of it, or cut it up.`);
    }
  }
  if (range && frames === 0) {
    throw new InputError(
      `${path} has no audio from ${start} to ${end} ms. Give a range within the recording.`,
    );
  }
  return { samples: joinSamples(pieces), rate };
}
