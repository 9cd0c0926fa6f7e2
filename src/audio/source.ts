import { stat } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';
import { ByteReader } from './byte-reader.js';
import type { Container } from './container.js';
import { openContainer } from './formats.js';
import type { AudioBlock } from './sound.js';

/** An audio file or pipe whose header has been read. */
export interface Source {
  path: string;
  /** Changes when the file does. */
  version: string;
  container: Container;
  /** The reader that read the header, kept if the file cannot be opened again. */
  pipe?: ByteReader;
}

export async function openSource(path: string): Promise<Source> {
  const status = await stat(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  const reader = new ByteReader(path, status.isFile() ? 0 : undefined);
  try {
    const container = await openContainer(reader, status.isFile() ? status.size : Infinity);
    const version = `${status.dev} ${status.ino} ${status.size} ${status.ctimeMs}`;
    if (!status.isFile()) return { path, version, container, pipe: reader };
    reader.close();
    return { path, version, container };
  } catch (error) {
    reader.close();
    throw error;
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
  const reader = pipe ?? new ByteReader(path, offset);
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
