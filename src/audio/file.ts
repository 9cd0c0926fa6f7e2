import { InputError } from '../errors.js';
import { readFrames } from './formats/ranges.js';
import { openSource, readBlocks, type Source } from './formats/source.js';
import { type AudioBlock, type AudioFormat, joinSamples, type Sound } from './sound.js';

export { type WavOptions, writeWav } from './formats/wav/write.js';

/** Part of a recording, in milliseconds from its start. `end` is not included. */
export interface TimeRange {
  /** The first moment that is included. */
  start: number;
  /** The first moment that is not. */
  end: number;
}

/** An audio file. It holds nothing open between readings, so it needs no closing. */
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
  const { container } = source;
  const reader = container.countFrames && source.open(container.seek(0).offset);
  const frames = reader && (await container.countFrames?.(reader).finally(() => reader.close()));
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

/** A file, or a range of it, in blocks of which none is empty. */
export async function readRange(
  path: string,
  range?: TimeRange,
  mono = false,
): Promise<{ rate: number; blocks: AudioBlock[] }> {
  const { start, end } = range ?? { start: 0, end: Infinity };
  if (!(start >= 0 && end > start)) {
    throw new InputError(
      `The range ${start}-${end} ms of ${path} must start at 0 or later, and before it ends.`,
    );
  }
  const source = await openSource(path);
  const { rate } = source.container;
  const toFrame = (milliseconds: number): number => Math.round((milliseconds * rate) / 1000);
  const blocks = await readFrames(source, toFrame(start), toFrame(end), mono);
  if (range && blocks.length === 0) {
    throw new InputError(
      `${path} has no audio from ${start} to ${end} ms. Give a range within the recording.`,
    );
  }
  return { rate, blocks };
}

/** Reads a file, or a range of it, as the plain mean of its channels. A range may run past the end, but not start there. */
export async function readSound(path: string, range?: TimeRange): Promise<Sound> {
  const { rate, blocks } = await readRange(path, range, true);
  return { samples: joinSamples(blocks.map(({ samples }) => samples)), rate };
}
