import { stat } from 'node:fs/promises';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import type { AudioBlock } from '../sound.js';
import { ByteReader } from './byte-reader.js';
import { type Container, OtherFormatError } from './container.js';
import { openContainer } from './signatures.js';

/** An audio file or pipe whose header has been read. */
export interface Source {
  path: string;
  /** Changes when the file does. */
  version: string;
  container: Container;
  /** A new reader of a regular file, at or before the byte `offset`. */
  open(offset: number): ByteReader;
  /** The reader that read the header, kept if the file cannot be opened again. */
  pipe?: ByteReader;
}

/** Kept because opening it starts a process, which each range of one file would pay for again. */
let lastConverted: Source | undefined;

export async function openSource(path: string): Promise<Source> {
  const status = await stat(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  const version = `${status.dev} ${status.ino} ${status.size} ${status.ctimeMs}`;
  if (lastConverted?.path === path && lastConverted.version === version) return lastConverted;
  const open = (offset: number): ByteReader => new ByteReader(path, offset);
  const pipe = status.isFile() ? undefined : new ByteReader(path);
  const reader = pipe ?? open(0);
  try {
    const container = await openContainer(reader, pipe ? Infinity : status.size);
    return { path, version, container, open, pipe };
  } catch (error) {
    if (!(error instanceof OtherFormatError)) {
      pipe?.close();
      throw error;
    }
    const { openWithFfmpeg } = await import('./ffmpeg.js');
    const source = { path, version, ...(await openWithFfmpeg(path, error.what, pipe)) };
    if (!pipe) lastConverted = source;
    return source;
  } finally {
    if (!pipe) reader.close();
  }
}

/** The audio from frame `start` on. */
export async function* readBlocks(source: Source, start = 0): AsyncGenerator<AudioBlock> {
  const { path, container, pipe } = source;
  const { rate, channels } = container;
  if (!Number.isSafeInteger(start) || start < 0) {
    throw new InputError(`Cannot read ${path} from frame ${start}. Give a whole number that is at least 0.`);
  }
  let { offset, frame } = container.seek(pipe ? 0 : start);
  const reader = pipe ?? source.open(offset);
  try {
    if (reader.position > offset) {
      throw new InputError(`Cannot go back in ${path}, which is a pipe. Save the audio to a file first.`);
    }
    await reader.skip(offset - reader.position);
    for await (const decoded of container.decode(reader)) {
      const samples = decoded.subarray(Math.max(0, start - frame) * channels);
      if (samples.length > 0) yield { samples, rate, channels };
      frame += decoded.length / channels;
    }
  } finally {
    reader.close();
  }
}
