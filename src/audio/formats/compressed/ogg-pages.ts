import type { ByteReader } from '../byte-reader.js';
import { damagedFile } from '../container.js';

const MARKER = Buffer.from('OggS');
const HEAD_BYTES = 27;
const [CONTINUES, BEGINS, ENDS] = [1, 2, 4];
/** Far more than any audio packet, and enough for cover art. */
const MAX_PACKET_BYTES = 64 * 2 ** 20;

export interface OggPage {
  /** Tells the streams of a file apart. */
  serial: number;
  number: number;
  isFirst: boolean;
  isLast: boolean;
  /** Whether the body begins in the middle of a packet. */
  continues: boolean;
  /** The time at the end of the last packet that ends here, in frames. */
  granule: number;
  /** The sizes of the body's segments. One below 255 ends a packet. */
  segments: Buffer;
  body: Buffer;
}

/** The next whole page, past any tags or damage. */
export async function readPage(reader: ByteReader): Promise<OggPage | undefined> {
  if (!(await reader.skipTo(MARKER))) return undefined;
  const head = await reader.read(HEAD_BYTES);
  if (head.length < HEAD_BYTES) return undefined;
  const segments = await reader.read(head[26]);
  const bodyBytes = segments.reduce((sum, size) => sum + size, 0);
  const body = await reader.read(bodyBytes);
  if (segments.length < head[26] || body.length < bodyBytes) return undefined;
  return {
    serial: head.readUInt32LE(14),
    number: head.readUInt32LE(18),
    isFirst: (head[5] & BEGINS) !== 0,
    isLast: (head[5] & ENDS) !== 0,
    continues: (head[5] & CONTINUES) !== 0,
    granule: Number(head.readBigInt64LE(6)),
    segments,
    body,
  };
}

/** Joins the packets of one stream, which may span its pages. */
export class PacketJoiner {
  #pieces: Buffer[] = [];
  #bytes = 0;
  #nextPage = 0;

  constructor(readonly path: string) {}

  /** The packets that end on the page, less any that is empty or began on a lost page. */
  add({ number, continues, segments, body }: OggPage): Buffer[] {
    if (!continues || number !== this.#nextPage) this.#take();
    this.#nextPage = number + 1;
    let isHeadless = continues && this.#pieces.length === 0;
    const packets: Buffer[] = [];
    let [start, end] = [0, 0];
    for (const size of segments) {
      end += size;
      if (size === 255) continue;
      const packet = Buffer.concat([...this.#take(), body.subarray(start, end)]);
      if (!isHeadless && packet.length > 0) packets.push(packet);
      isHeadless = false;
      start = end;
    }
    if (end > start && !isHeadless) this.#pieces.push(body.subarray(start));
    this.#bytes += end - start;
    if (this.#bytes > MAX_PACKET_BYTES) throw damagedFile(this.path, 'one of its packets never ends');
    return packets;
  }

  #take(): Buffer[] {
    this.#bytes = 0;
    return this.#pieces.splice(0);
  }
}
