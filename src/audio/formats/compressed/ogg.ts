// An Ogg file is a chain of links. Each link interleaves streams, whose first pages all come at its start.

import { checkFormat } from '../../sound.js';
import type { ByteReader } from '../byte-reader.js';
import { type ContainerOpener, damagedFile, OtherFormatError } from '../container.js';
import { mixedRatesError } from './decoded.js';
import { flacCodec } from './flac.js';
import { type OggPage, PacketJoiner, readPage } from './ogg-pages.js';
import { opusCodec } from './opus.js';
import { decodeRuns, type PacketCodec, type Run } from './packets.js';
import { vorbisCodec } from './vorbis.js';

interface Mapping {
  signature: string;
  isHeader(packet: Buffer, index: number): boolean;
  codec(headers: Buffer[], path: string): PacketCodec;
  /** Whether a first page that holds more than its time allows is cut at the start. */
  cutsStart?: boolean;
}

const MAPPINGS: Mapping[] = [
  { signature: '\x01vorbis', isHeader: (_, index) => index < 3, codec: vorbisCodec, cutsStart: true },
  { signature: 'OpusHead', isHeader: (_, index) => index < 2, codec: opusCodec },
  {
    signature: '\x7fFLAC',
    isHeader: (packet) => packet[0] !== 0xff,
    codec: ([first], path) => flacCodec([first.subarray(9)], path),
  },
];

const OTHER_AUDIO = /^(Speex|CELT|PCM) /;
const MOST_HEADERS = 3;
/** Enough for the first pages of all streams, which are small. */
const LINK_HEAD_BYTES = 4096;

interface AudioPage extends Run, Pick<OggPage, 'granule' | 'isLast'> {
  /** Whether no page of the stream is missing before this one. */
  follows: boolean;
}

interface Track {
  codec: PacketCodec;
  pages: AsyncIterable<AudioPage>;
}

const mappingOf = ({ body }: OggPage): Mapping | undefined =>
  MAPPINGS.find(({ signature }) => body.toString('latin1', 0, signature.length) === signature);

/** A stream that was cut short has no last page, so the start of the next link also ends it. */
async function* pagesOfStream(reader: ByteReader, first: OggPage): AsyncGenerator<OggPage> {
  let page: OggPage | undefined = first;
  for (let isOpening = true; page; page = await readPage(reader)) {
    isOpening &&= page.isFirst;
    if (page.serial === first.serial) yield page;
    if (page.serial === first.serial && page.isLast) return;
    if (!isOpening && (await reader.peek(6)).toString('latin1') === 'OggS\0\x02') return;
  }
}

/** Times may begin anywhere, so only the step from one page to the next says how much the last one holds. */
function trimOf(page: OggPage, before: number | undefined, { cutsStart }: Mapping): Run['trim'] {
  const stated = page.granule - (before ?? 0);
  if (page.granule < 0 || stated < 0) return undefined;
  if (page.isLast) return (frames) => [0, Math.min(frames, stated)];
  if (before !== undefined || !cutsStart || stated === 0) return undefined;
  return (frames) => [Math.max(0, frames - stated), frames];
}

async function openTrack(reader: ByteReader, first: OggPage, mapping: Mapping): Promise<Track> {
  const headers: Buffer[] = [];
  async function* audioPages(): AsyncGenerator<AudioPage> {
    const joiner = new PacketJoiner(reader.path);
    let [count, number, follows] = [0, first.number, true];
    let before: number | undefined;
    for await (const page of pagesOfStream(reader, first)) {
      const packets: Buffer[] = [];
      for (const packet of joiner.add(page)) {
        if (!mapping.isHeader(packet, count++)) packets.push(packet);
        else if (headers.length < MOST_HEADERS) headers.push(packet);
      }
      follows &&= page.number === number++;
      if (packets.length === 0) continue;
      yield {
        packets,
        trim: trimOf(page, before, mapping),
        granule: page.granule,
        end: page.granule < 0 ? undefined : page.granule,
        isLast: page.isLast,
        follows,
      };
      before = page.granule;
    }
  }
  const rest = audioPages();
  const opening = await rest.next();
  if (headers.length === 0) throw damagedFile(reader.path, 'its header is cut short');
  const codec = mapping.codec(headers, reader.path);
  checkFormat(codec, reader.path);
  async function* pages(): AsyncGenerator<AudioPage> {
    if (!opening.done) yield opening.value;
    yield* rest;
  }
  return { codec, pages: pages() };
}

/** The first audio track of the next link. */
async function nextTrack(reader: ByteReader): Promise<Track | undefined> {
  for (let page = await readPage(reader); page; page = await readPage(reader)) {
    const mapping = page.isFirst && mappingOf(page);
    if (mapping) return openTrack(reader, page, mapping);
  }
  return undefined;
}

/** Goes by the times of the pages, as long as each step fits the packets between them. */
async function countFrames(reader: ByteReader): Promise<number | undefined> {
  const track = await nextTrack(reader);
  if (!track) return undefined;
  const { codec } = track;
  let frames = -codec.delay;
  let before: number | undefined;
  for await (const page of track.pages) {
    const [fewest, most] = page.packets
      .map(codec.framesIn)
      .reduce(([low, high], [least, greatest]) => [low + least, high + greatest]);
    const step = page.granule - (before ?? 0);
    if (before === undefined) {
      const target = { path: reader.path, channels: 1 };
      for await (const samples of decodeRuns({ ...codec, delay: 0 }, [page], target))
        frames += samples.length;
    } else if (page.follows && step <= most && step >= (page.isLast ? 0 : fewest)) frames += step;
    else return undefined;
    before = page.granule;
  }
  return (await nextTrack(reader)) ? undefined : Math.max(0, frames);
}

export const openOgg: ContainerOpener = async (header, size) => {
  const { path, position: offset } = header;
  const starts = (await header.peek(LINK_HEAD_BYTES)).toString('latin1').split('OggS\0\x02').slice(1);
  const bodies = starts.map((page) => page.slice(21 + page.charCodeAt(20)));
  const isKnown = (body: string): boolean => MAPPINGS.some(({ signature }) => body.startsWith(signature));
  if (!isKnown(bodies.find((body) => isKnown(body) || OTHER_AUDIO.test(body)) ?? '')) {
    throw new OtherFormatError(path, 'an Ogg file without Vorbis, Opus or FLAC audio');
  }
  const first = await nextTrack(header);
  if (!first) throw damagedFile(path, 'its header is cut short');
  const { rate, channels } = first.codec;
  // A pipe cannot go back to its headers, so it goes on with the track that they opened.
  const isPipe = size === Infinity;
  const start = isPipe ? header.position : offset;
  return {
    rate,
    channels,
    countFrames,
    seek: () => ({ offset: start, frame: 0 }),
    async *decode(reader) {
      for (let track = isPipe ? first : await nextTrack(reader); track; track = await nextTrack(reader)) {
        if (track.codec.rate !== rate) throw mixedRatesError(path, rate, track.codec.rate);
        yield* decodeRuns(track.codec, track.pages, { path, channels });
      }
    },
  };
};
