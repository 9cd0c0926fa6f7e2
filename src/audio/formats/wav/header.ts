import type { ByteReader } from '../byte-reader.js';
import { damagedFile } from '../container.js';
import { isChunkName, type SampleData, samplesAt } from '../stated-length.js';

/** The `fmt ` chunk, with an extensible format resolved to its subformat. */
export interface WavFormat {
  tag: number;
  channels: number;
  rate: number;
  blockAlign: number;
  bits: number;
  bigEndian: boolean;
  /** What an encoding adds to the chunk. */
  extension: Buffer;
}

export interface WavHeader extends SampleData {
  format: WavFormat;
}

export const WAV_TAGS = { pcm: 1, msAdpcm: 2, float: 3, aLaw: 6, muLaw: 7, imaAdpcm: 0x11 } as const;
const EXTENSIBLE = 0xfffe;
const LONGEST_FORMAT = 2048;

// What recorders write while the length is unknown: sox (rounded down to whole frames), GStreamer,
// arecord and ffmpeg use values at or just below 2 or 4 GiB.
const isPlaceholder = (size: number): boolean =>
  (size >= 0x7fff0000 && size <= 0x80000000) || size >= 0xffff0000;

const unsigned = (bytes: Buffer, at: number, length: number, bigEndian: boolean): number =>
  bigEndian ? bytes.readUIntBE(at, length) : bytes.readUIntLE(at, length);

function parseFormat(path: string, bytes: Buffer, bigEndian: boolean): WavFormat {
  if (bytes.length < 16) throw damagedFile(path, 'its format chunk is cut short');
  const field = (at: number, length: number): number => unsigned(bytes, at, length, bigEndian);
  const extensible = field(0, 2) === EXTENSIBLE && bytes.length >= 28;
  return {
    // Big-endian writers disagree on whether the subformat begins with 16 bits or with 32.
    tag: extensible ? field(24, 2) || field(26, 2) : field(0, 2),
    channels: field(2, 2),
    rate: field(4, 4),
    blockAlign: field(12, 2),
    bits: field(14, 2),
    bigEndian,
    extension: bytes.subarray(extensible ? 40 : 18),
  };
}

/** An odd chunk should be followed by a pad byte, which some writers leave out. */
async function skipPadding(reader: ByteReader, chunkBytes: number): Promise<void> {
  if (chunkBytes % 2 === 1 && !isChunkName(await reader.peek(4))) await reader.skip(1);
}

/** Walks the chunks of a RIFF, RIFX, RF64 or BW64 file until it has found format and data. */
export async function readWavHeader(reader: ByteReader, fileBytes: number): Promise<WavHeader> {
  const bigEndian = (await reader.read(12)).toString('latin1', 0, 4) === 'RIFX';
  let format: WavFormat | undefined;
  let data: SampleData | undefined;
  let longDataBytes: number | undefined;
  for (;;) {
    const head = await reader.read(8);
    if (head.length < 8) throw damagedFile(reader.path, `it has no ${format ? 'data' : 'format'} chunk`);
    const name = head.toString('latin1', 0, 4);
    const size = unsigned(head, 4, 4, bigEndian);
    const body = await reader.peek(name === 'data' ? 0 : Math.min(size, LONGEST_FORMAT));
    if (name === 'fmt ') format = parseFormat(reader.path, body, bigEndian);
    if (name === 'ds64' && body.length >= 16) longDataBytes = Number(body.readBigUInt64LE(8));
    if (name === 'data') {
      const stated = isPlaceholder(size) ? (longDataBytes ?? Infinity) : size;
      data = await samplesAt(reader.path, reader.position, stated, fileBytes);
    }
    if (format && data) return { format, ...data };
    await reader.skip(size);
    await skipPadding(reader, size);
  }
}
