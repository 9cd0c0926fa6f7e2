import { notice } from '../../../files/notice.js';
import { ByteReader } from '../byte-reader.js';
import { type ContainerOpener, damagedFile } from '../container.js';
import { FLAC_HEAD_BYTES, flacCodec } from './flac.js';
import { blockSizeOf, findHeader, firstSampleOf, frameEnd, possibleEnds } from './flac-frames.js';
import { decodeRuns, type Run } from './packets.js';

const [FIRST_WINDOW, LARGEST_WINDOW] = [4096, 2 ** 20];

/** What follows the last frame: nothing, a tag, or a file that was joined on. */
const AFTER_AUDIO = /^($|TAG|APETAGEX|ID3|LYRICS|fLaC)/;

async function skipMetadata(reader: ByteReader): Promise<void> {
  await reader.skip('fLaC'.length);
  for (let isLast = false; !isLast; ) {
    const head = await reader.read(4);
    if (head.length < 4) throw damagedFile(reader.path, 'its FLAC header is cut short');
    isLast = head[0] >= 0x80;
    await reader.skip(head.readUIntBE(1, 3));
  }
}

function wholeFrames(bytes: Buffer): Buffer[] {
  const frames: Buffer[] = [];
  for (let start = 0, end = frameEnd(bytes, 0); end; start = end, end = frameEnd(bytes, start)) {
    frames.push(bytes.subarray(start, end));
  }
  return frames;
}

/** The end of a frame that no other follows. Anything may come after one that completes the stated length. */
function lastFrameEnd(bytes: Buffer, framesLeft: number): number | undefined {
  const blockSize = blockSizeOf(bytes);
  if (blockSize === 0) return undefined;
  const ends = possibleEnds(bytes);
  const sure = ends.find((end) => AFTER_AUDIO.test(bytes.toString('latin1', end, end + 8)));
  return sure ?? (blockSize === framesLeft ? ends.at(-1) : undefined);
}

async function* runsOf(reader: ByteReader, statedFrames: number): AsyncGenerator<Run> {
  let frames = 0;
  for (let window = FIRST_WINDOW; ; ) {
    const bytes = await reader.peek(window);
    const packets = wholeFrames(bytes);
    if (packets.length === 0 && bytes.length === window && window < LARGEST_WINDOW) {
      window *= 2;
      continue;
    }
    if (packets.length === 0) {
      const end = lastFrameEnd(bytes, statedFrames - frames);
      if (end === undefined) return checkEnd(reader.path, bytes, frames, statedFrames);
      packets.push(bytes.subarray(0, end));
    }
    for (const packet of packets) frames += blockSizeOf(packet);
    await reader.skip(packets.reduce((sum, packet) => sum + packet.length, 0));
    yield { packets };
    if ((await reader.peek(4)).toString('latin1') === 'fLaC') await skipMetadata(reader);
  }
}

/** A file of no stated length may be cut short, but sound frames in its `rest` mean a bad one before them. */
function checkEnd(path: string, rest: Buffer, frames: number, statedFrames: number): void {
  // Cutting without encoding anew leaves whole frames under the old header.
  if (frames > 0 && frames < statedFrames && AFTER_AUDIO.test(rest.toString('latin1', 0, 8))) {
    notice(
      `${path} holds ${frames} of the ${statedFrames} frames that its header states. It may have been cut.`,
    );
  } else if (frames < statedFrames) {
    throw damagedFile(path, `only ${frames} of its ${statedFrames} frames can be decoded`);
  }
  const next = findHeader(rest, 1);
  if (next >= 0 && frameEnd(rest, next))
    throw damagedFile(path, `it cannot be decoded after frame ${frames}`);
}

/** Whether the first and the last frame are numbered as in a whole stream of the stated length. */
async function isWhole(
  reader: ByteReader,
  fileBytes: number,
  head: Buffer,
  stated: number,
): Promise<boolean> {
  const [usualSize, largestBytes] = [head.readUInt16BE(10), head.readUIntBE(15, 3)];
  if (firstSampleOf(await reader.peek(FIRST_WINDOW), usualSize) !== 0) return false;
  const length = Math.min(
    FIRST_WINDOW + (largestBytes || Infinity),
    LARGEST_WINDOW,
    fileBytes - reader.position,
  );
  const tail = new ByteReader(reader.path, fileBytes - length);
  const bytes = await tail.read(length).finally(() => tail.close());
  for (let at = findHeader(bytes, 0); at >= 0; at = findHeader(bytes, at + 1)) {
    const frame = bytes.subarray(at);
    if (firstSampleOf(frame, usualSize) + blockSizeOf(frame) === stated) return true;
  }
  return false;
}

export const openFlac: ContainerOpener = async (header, size) => {
  const { path } = header;
  const head = await header.peek(FLAC_HEAD_BYTES);
  const codec = flacCodec([head], path);
  await skipMetadata(header);
  // A tagger may have left bytes between the metadata and the audio.
  const offset = header.position + Math.max(0, findHeader(await header.peek(FIRST_WINDOW), 0));
  const { rate, channels } = codec;
  // Zero when the encoder wrote to a pipe.
  const statedFrames = head.readUIntBE(21, 5) % 2 ** 36;
  return {
    rate,
    channels,
    countFrames: async (reader) =>
      statedFrames && (await isWhole(reader, size, head, statedFrames)) ? statedFrames : undefined,
    seek: () => ({ offset, frame: 0 }),
    decode: (reader) => decodeRuns(codec, runsOf(reader, statedFrames), { path, channels }),
  };
};
