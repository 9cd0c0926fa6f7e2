import { crc32 } from '@foxglove/crc';
import { InputError } from '../../errors.js';
import { MAX_EXTENT_SIZE, readSize } from '../input-file.js';

type Decompress = (bytes: Uint8Array, size: number) => Buffer;

/** Offsets within the body of a chunk record. */
export const ChunkField = { start: 0, end: 8, size: 16, crc: 24, compression: 28 } as const;

/** Bytes of an uncompressed chunk's body before its records. */
export const PLAIN_CHUNK_HEAD = 40;

async function decompressor(compression: string, path: string): Promise<Decompress> {
  if (compression === 'zstd') {
    const { default: zstd } = await import('@foxglove/wasm-zstd');
    await zstd.isLoaded;
    return zstd.decompress;
  }
  if (compression === 'lz4') {
    const { default: lz4 } = await import('@foxglove/wasm-lz4');
    await lz4.isLoaded;
    return lz4;
  }
  throw new InputError(
    `${path} is compressed with ${JSON.stringify(compression.slice(0, 20))}. Rewrite it with zstd, lz4 or ` +
      'no compression, using the tool that made it.',
  );
}

/** The records in the body of a chunk. Throws an InputError for an unknown compression, else for damage. */
export async function chunkRecords(body: Buffer, path: string): Promise<Buffer> {
  const nameEnd = ChunkField.compression + 4 + body.readUInt32LE(ChunkField.compression);
  let records = body.subarray(nameEnd + 8, nameEnd + 8 + readSize(body, nameEnd));
  const compression = body.toString('utf8', ChunkField.compression + 4, nameEnd);
  const size = readSize(body, ChunkField.size);
  if (compression !== '' && size > 0) {
    if (size > MAX_EXTENT_SIZE) throw new Error(`it unpacks to more than ${MAX_EXTENT_SIZE / 2 ** 20} MiB`);
    records = (await decompressor(compression, path))(records, size);
  }
  const crc = body.readUInt32LE(ChunkField.crc);
  if (crc !== 0 && crc !== crc32(records)) throw new Error('its checksum is wrong');
  return size === 0 ? Buffer.alloc(0) : records;
}
