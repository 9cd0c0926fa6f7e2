import { OggVorbisDecoder } from '@wasm-audio-decoders/ogg-vorbis';
import type { ByteReader } from '../byte-reader.js';
import { type ContainerOpener, unsupportedFile } from '../container.js';
import { decodeWith } from './decoder.js';

const PAGE_HEAD_BYTES = 27;
const SEARCH_BYTES = 4096;
const MAX_HEADER_PAGES = 64;

const isLastPage = (page: Buffer): boolean => (page[5] & 4) !== 0;

/** Moves to the next page, past tags or damage, and tells whether there is one. */
async function findPage(reader: ByteReader): Promise<boolean> {
  for (;;) {
    const bytes = await reader.peek(SEARCH_BYTES);
    const at = bytes.indexOf('OggS');
    if (at < 0 && bytes.length < SEARCH_BYTES) return false;
    await reader.skip(at < 0 ? SEARCH_BYTES - 3 : at);
    if (at >= 0) return true;
  }
}

/** The whole pages of one stream. Another stream may be chained to its end. */
async function* pagesOfStream(reader: ByteReader): AsyncGenerator<Buffer> {
  while (await findPage(reader)) {
    const head = await reader.peek(PAGE_HEAD_BYTES + 255);
    const sizes = head.subarray(PAGE_HEAD_BYTES, PAGE_HEAD_BYTES + head[PAGE_HEAD_BYTES - 1]);
    const length = sizes.reduce((sum, size) => sum + 1 + size, PAGE_HEAD_BYTES);
    const page = await reader.read(length);
    if (page.length < length) return;
    yield page;
    if (isLastPage(page)) return;
  }
}

/**
 * The pages, with the headers joined to the first two of audio. Given less, the decoder loops over a
 * channel count that it has not yet set, which takes longer than decoding a whole clip.
 */
async function* piecesOfStream(reader: ByteReader): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let audioPages = 0;
  for await (const page of pagesOfStream(reader)) {
    held.push(page);
    if (page.readBigInt64LE(6) > 0n) audioPages++;
    if (audioPages < 2 && held.length < MAX_HEADER_PAGES) continue;
    yield Buffer.concat(held);
    held = [];
  }
  if (held.length > 0) yield Buffer.concat(held);
}

/** The last page states the length, which holds if the file is one stream with no page missing. */
async function countFrames(reader: ByteReader): Promise<number | undefined> {
  let pages = 0;
  let frames: number | undefined;
  for await (const page of pagesOfStream(reader)) {
    if (page.readUInt32LE(18) !== pages++) return undefined;
    if (isLastPage(page)) frames = Number(page.readBigUInt64LE(6));
  }
  return (await findPage(reader)) ? undefined : frames;
}

export const openVorbis: ContainerOpener = async (header) => {
  const { path, position: offset } = header;
  const head = await header.peek(58);
  if (head.length < 58 || head.toString('latin1', 28, 35) !== '\x01vorbis') {
    throw unsupportedFile(path, 'an Ogg file that does not hold Vorbis audio');
  }
  const format = { rate: head.readUInt32LE(40), channels: head[39] };
  return {
    ...format,
    countFrames,
    seek: () => ({ offset, frame: 0 }),
    async *decode(reader) {
      // Each stream has code books of its own, which a decoder takes only once.
      while (await findPage(reader))
        yield* decodeWith(new OggVorbisDecoder(), piecesOfStream(reader), { path, ...format });
    },
  };
};
