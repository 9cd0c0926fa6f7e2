// A WAV or AIFF header may state too little: its recorder was killed, or its size has wrapped round at 4 GiB.
import { notice } from '../../files/notice.js';
import { ByteReader } from './byte-reader.js';

export interface SampleData {
  dataOffset: number;
  /** Infinite for a pipe whose header gives no length. */
  dataBytes: number;
  /** Whether it is a pipe, in which it shows only after `dataBytes` whether that was all. */
  mayGoOn?: boolean;
}

const WRAP = 2 ** 32;
/** Less than this after the stated end is taken for padding. */
const TRAILER_BYTES = 4096;

const KNOWN_TRAILER =
  /^\0?(LIST|[iI][dD]3|TAG|APETAGEX|cue |smpl|bext|iXML|_PMX|JUNK|FLLR|MARK|ANNO|COMT|APPL)/;

export const isChunkName = (bytes: Buffer): boolean => /^\w[\w ]{3}$/.test(bytes.toString('latin1', 0, 4));

/** Whether `bytes`, the first of the `left` that remain, are chunks, tags or padding as opposed to samples. */
function isTrailer(bytes: Buffer, left: number, fewest = TRAILER_BYTES): boolean {
  if (bytes.length < fewest) return true;
  const fits = (at: number): boolean =>
    bytes.length >= at + 8 &&
    isChunkName(bytes.subarray(at)) &&
    Math.min(bytes.readUInt32LE(at + 4), bytes.readUInt32BE(at + 4)) + 8 <= Math.min(left, 2 ** 28);
  // An odd chunk should be followed by a pad byte, which some writers leave out.
  return KNOWN_TRAILER.test(bytes.toString('latin1', 0, 9)) || fits(0) || fits(1);
}

const noteExcess = (path: string): void =>
  notice(
    `${path} holds more audio than its header states. All of it is read, though other programs may not.`,
  );

/** Where the samples of a regular file end, if its header says that they are `stated` bytes from `start` on. */
async function endOfSamples(path: string, start: number, stated: number, fileBytes: number): Promise<number> {
  let end = start + stated;
  for (; end < fileBytes; end += WRAP) {
    const reader = new ByteReader(path, end);
    const bytes = await reader.peek(TRAILER_BYTES).finally(() => reader.close());
    if (!isTrailer(bytes, fileBytes - end, end === start ? 1 : TRAILER_BYTES)) continue;
    if (/^(RIFF|FORM)/.test(bytes.toString('latin1', 0, 4)))
      notice(`${path} is several files joined end to end, and only the first is read. Join them with sox.`);
    break;
  }
  return Math.min(end, fileBytes);
}

/** The samples that begin at `dataOffset`. A `stated` size of 0 is what many writers leave until they finish. */
export async function samplesAt(
  path: string,
  dataOffset: number,
  stated: number,
  fileBytes: number,
): Promise<SampleData> {
  if (fileBytes === Infinity) return { dataOffset, dataBytes: stated || Infinity, mayGoOn: true };
  const dataBytes = Math.max(0, (await endOfSamples(path, dataOffset, stated, fileBytes)) - dataOffset);
  if (stated > 0 && dataBytes > stated) noteExcess(path);
  return { dataOffset, dataBytes };
}

/** Whether samples follow in a pipe, `ahead` bytes from the reader's place. */
export async function goesOn(reader: ByteReader, ahead: number): Promise<boolean> {
  const isOver = isTrailer((await reader.peek(ahead + TRAILER_BYTES)).subarray(ahead), Infinity);
  if (!isOver) noteExcess(reader.path);
  return !isOver;
}
