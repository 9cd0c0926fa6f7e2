import { MPEGDecoder } from 'mpg123-decoder';
import { InputError } from '../../../errors.js';
import type { AudioFormat } from '../../sound.js';
import type { ByteReader } from '../byte-reader.js';
import { type ContainerOpener, OtherFormatError } from '../container.js';
import { decodingError, interleave, mixedRatesError } from './decoded.js';
import { findMpegFrame, parseMpegFrame } from './mpeg-frames.js';

const SEARCH_BYTES = 16_384;
/** Samples by which every decoder lags; padding that is shorter cannot be trimmed as stated. */
const DECODER_DELAY = 529;

/** Runs of whole frames, without the tags and damage between them, on which the decoder would complain. */
async function* runsOfFrames(reader: ByteReader): AsyncGenerator<{ bytes: Buffer; count: number }> {
  for (;;) {
    const bytes = await reader.peek(SEARCH_BYTES);
    let length = 0;
    let count = 0;
    for (let frame = parseMpegFrame(bytes, 0); frame && length + frame.bytes <= bytes.length; count++) {
      length += frame.bytes;
      frame = parseMpegFrame(bytes, length);
    }
    if (count > 0) {
      yield { bytes: await reader.read(length), count };
      continue;
    }
    const next = findMpegFrame(bytes);
    if (!next && bytes.length < SEARCH_BYTES) return;
    await reader.skip(next?.at ?? SEARCH_BYTES / 2);
  }
}

async function* decode(reader: ByteReader, { rate, channels }: AudioFormat): AsyncGenerator<Float32Array> {
  const decoder = new MPEGDecoder();
  await decoder.ready;
  try {
    for await (const { bytes } of runsOfFrames(reader)) {
      const decoded = decoder.decode(bytes);
      if (decoded.samplesDecoded <= 0) continue;
      if (decoded.sampleRate !== rate) throw mixedRatesError(reader.path, rate, decoded.sampleRate);
      yield interleave(decoded, channels);
    }
  } catch (error) {
    throw decodingError(reader.path, error);
  } finally {
    decoder.free();
  }
}

/** Encoders put a silent frame first, with the frame count and the samples that they added at each end. */
async function countFrames(reader: ByteReader, samplesPerFrame: number): Promise<number | undefined> {
  const first = await reader.peek(256);
  let count = 0;
  for await (const run of runsOfFrames(reader)) count += run.count;
  const at = first.toString('latin1', 0, 48).search(/Xing|Info/);
  if (at < 0) return count * samplesPerFrame;
  const hasAllFields = first.length === 256 && first[at + 7] === 0x0f && first[at + 120] !== 0;
  if (!hasAllFields || first.readUInt32BE(at + 8) !== count - 1) return undefined;
  const delay = first.readUIntBE(at + 141, 3) >> 12;
  const padding = first.readUIntBE(at + 141, 3) & 0xfff;
  return padding < DECODER_DELAY ? undefined : Math.max(0, (count - 1) * samplesPerFrame - delay - padding);
}

export const openMp3: ContainerOpener = async (header) => {
  const { path } = header;
  const head = await header.peek(SEARCH_BYTES);
  const first = findMpegFrame(head);
  // Text is kept from ffmpeg, which would take a playlist as an order to open other files.
  if (!first && !/[^\P{Cc}\s\x80-\x9f]/u.test(head.toString('latin1'))) {
    throw new InputError(`${path} is text, not audio in a known format. Name a sound file.`);
  }
  if (!first) throw new OtherFormatError(path, 'not audio in a known format');
  const offset = header.position + first.at;
  const format = { rate: first.rate, channels: first.channels };
  return {
    ...format,
    countFrames: (reader) => countFrames(reader, first.samples),
    seek: () => ({ offset, frame: 0 }),
    decode: (reader) => decode(reader, format),
  };
};
