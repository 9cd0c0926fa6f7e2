import { InputError } from '../../errors.js';
import type { AudioFormat } from '../sound.js';
import type { ByteReader } from './byte-reader.js';

/** Seconds. Where a file's times leap by between these, packets were lost, and silence takes their place. */
export const SHORTEST_GAP = 0.1;
export const LONGEST_GAP = 600;

/** A file whose header has been read. */
export interface Container extends AudioFormat {
  /** The length of a regular file, from a reader at `seek(0)`, if that can be told without decoding. */
  countFrames?(reader: ByteReader): Promise<number | undefined>;
  /** The last place at or before `frame` where decoding can begin. */
  seek(frame: number): { offset: number; frame: number };
  /** Interleaved samples from a reader at such a place. */
  decode(reader: ByteReader): AsyncIterable<Float32Array>;
}

/** Reads a header, leaving the reader at or before `seek(0)`. `size` is in bytes, and infinite for a pipe. */
export type ContainerOpener = (reader: ByteReader, size: number) => Promise<Container>;

export function damagedFile(path: string, problem: string, cause?: unknown): InputError {
  return new InputError(`${path} is damaged: ${problem}. Copy or export it again.`, { cause });
}

/** A file that none of the built-in readers takes, but that ffmpeg may. */
export class OtherFormatError extends InputError {
  constructor(
    path: string,
    readonly what: string,
  ) {
    super(`${path} is ${what}. Convert it to PCM WAV, for example with ffmpeg.`);
    this.name = InputError.name;
  }
}
