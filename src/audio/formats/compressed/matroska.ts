// WebM and Matroska, read from front to back: a browser's recording has no index, length or element sizes.
import type { ByteReader } from '../byte-reader.js';
import { type ContainerOpener, damagedFile, OtherFormatError } from '../container.js';
import { childrenOf, elementAt, MAX_HEAD_BYTES, numberAt, unlace, unsignedOf } from './ebml.js';
import { flacCodec } from './flac.js';
import { opusCodec } from './opus.js';
import { decodeRuns, type PacketCodec, type Run, Timeline } from './packets.js';
import { vorbisCodec } from './vorbis.js';

const ID = {
  segment: 0x18538067,
  info: 0x1549a966,
  timestampScale: 0x2ad7b1,
  tracks: 0x1654ae6b,
  trackEntry: 0xae,
  trackNumber: 0xd7,
  trackType: 0x83,
  codecName: 0x86,
  codecHeaders: 0x63a2,
  contentEncodings: 0x6d80,
  cluster: 0x1f43b675,
  clusterTimestamp: 0xe7,
  simpleBlock: 0xa3,
  blockGroup: 0xa0,
  block: 0xa1,
  discardPadding: 0x75a2,
};

const CLUSTER_MARKER = Buffer.from(ID.cluster.toString(16), 'hex');
const AUDIO_TYPE = 2;
const MAX_ELEMENT_BYTES = 16 * 2 ** 20;
const USUAL_TICK_NS = 1e6;
const LACINGS = [undefined, 'xiph', 'fixed', 'ebml'] as const;

interface Track {
  number: number;
  codec: PacketCodec;
  /** Whether its packets state their lengths. */
  isCountable?: boolean;
}

/** The whole elements with one of the `ids`. Past damage, reading goes on at the next cluster. */
async function* elementsOf(reader: ByteReader, ids: number[]): AsyncGenerator<{ id: number; body: Buffer }> {
  for (;;) {
    const element = elementAt(await reader.peek(MAX_HEAD_BYTES), 0);
    await reader.skip(element?.headBytes ?? 1);
    if (element?.id === ID.segment || element?.id === ID.cluster) continue;
    if (!element || element.size === Infinity) {
      if (!(await reader.skipTo(CLUSTER_MARKER))) return;
    } else if (ids.includes(element.id) && element.size <= MAX_ELEMENT_BYTES) {
      const body = await reader.read(element.size);
      if (body.length === element.size) yield { id: element.id, body };
    } else await reader.skip(element.size);
  }
}

function firstAudioTrack(tracks: Buffer, path: string): Track {
  const entry = childrenOf(tracks, ID.trackEntry).find(
    (track) => unsignedOf(childrenOf(track, ID.trackType)[0]) === AUDIO_TYPE,
  );
  const field = (id: number): Buffer | undefined => entry && childrenOf(entry, id)[0];
  const number = unsignedOf(field(ID.trackNumber));
  const name = field(ID.codecName)?.toString('latin1').replaceAll('\0', '');
  const headers = field(ID.codecHeaders);
  if (headers && !field(ID.contentEncodings)) {
    if (name === 'A_OPUS') return { number, codec: opusCodec([headers], path), isCountable: true };
    if (name === 'A_FLAC') return { number, codec: flacCodec([headers], path), isCountable: true };
    if (name === 'A_VORBIS') return { number, codec: vorbisCodec(unlace(headers, 'xiph'), path) };
  }
  throw new OtherFormatError(path, 'a WebM or Matroska file without plain Opus, Vorbis or FLAC audio');
}

/** The padding is in nanoseconds. It lies at the end, or at the start if it is negative. */
function trimOf(padding: Buffer, rate: number): Run['trim'] {
  const nanoseconds = padding.reduce((sum, byte) => 256 * sum + byte, padding[0] >= 0x80 ? -1 : 0);
  const cut = Math.round((Math.abs(nanoseconds) * rate) / 1e9);
  return (frames) => (nanoseconds < 0 ? [Math.min(frames, cut), frames] : [0, Math.max(0, frames - cut)]);
}

/** `tick` is the unit of the file's times, in nanoseconds. */
async function* runsOf(reader: ByteReader, { number, codec }: Track, tick: number): AsyncGenerator<Run> {
  let [clusterTime, isFirst] = [0, true];
  for await (const { id, body } of elementsOf(reader, [ID.clusterTimestamp, ID.simpleBlock, ID.blockGroup])) {
    if (id === ID.clusterTimestamp) {
      clusterTime = unsignedOf(body);
      continue;
    }
    const block = id === ID.simpleBlock ? body : childrenOf(body, ID.block).at(0);
    const track = block && numberAt(block, 0);
    if (!block || !track || block.length < track.length + 3) continue;
    const start = Math.round(((clusterTime + block.readInt16BE(track.length)) * tick * codec.rate) / 1e9);
    // Time counts from the first block of any track.
    if (isFirst) yield { packets: [], start };
    isFirst = false;
    if (track.value !== number) continue;
    const lacing = LACINGS[(block[track.length + 2] >> 1) & 3];
    const data = block.subarray(track.length + 3);
    const padding = id === ID.blockGroup ? childrenOf(body, ID.discardPadding).at(0) : undefined;
    const packets = (lacing ? unlace(data, lacing) : [data]).filter((packet) => packet.length > 0);
    yield { packets, start, trim: padding && trimOf(padding, codec.rate) };
  }
}

async function countFrames(reader: ByteReader, track: Track, tick: number): Promise<number> {
  const timeline = new Timeline(reader.path, track.codec.rate);
  let total = -track.codec.delay;
  for await (const { packets, trim, start: time } of runsOf(reader, track, tick)) {
    const frames = packets.reduce((sum, packet) => sum + track.codec.framesIn(packet)[0], 0);
    const [start, end] = trim?.(frames) ?? [0, frames];
    total += timeline.add(end - start, time) + end - start;
  }
  return Math.max(0, total);
}

export const openMatroska: ContainerOpener = async (header) => {
  const { path } = header;
  const heads = elementsOf(header, [ID.info, ID.tracks]);
  let [tracks, tick] = [await heads.next(), USUAL_TICK_NS];
  for (; tracks.value?.id === ID.info; tracks = await heads.next())
    tick = unsignedOf(childrenOf(tracks.value.body, ID.timestampScale)[0]) || tick;
  if (tracks.done) throw damagedFile(path, 'it has no list of tracks');
  const track = firstAudioTrack(tracks.value.body, path);
  const { rate, channels } = track.codec;
  const offset = header.position;
  return {
    rate,
    channels,
    countFrames: track.isCountable ? (reader) => countFrames(reader, track, tick) : undefined,
    seek: () => ({ offset, frame: 0 }),
    decode: (reader) => decodeRuns(track.codec, runsOf(reader, track, tick), { path, channels }),
  };
};
