// Reads rsbag's TIDELog files. Their counts and indices are often wrong or missing, so none is used.

import { encodeUtf8 } from '../bytes.js';
import { InputError, messageOf } from '../errors.js';
import { Tag } from '../wire/frame.js';
import {
  addToExtents,
  type Container,
  type Entry,
  type Extent,
  microseconds,
  type RecordedEvent,
  type Warn,
} from './container.js';
import { cutOffWarning, type InputFile, MAX_EXTENT_SIZE, readSize } from './input-file.js';
import { withField } from './notification.js';

export const TIDE_MAGIC = Buffer.from('TIDE');

/** Bytes before the body of a block, the entries of a chunk, and the data of an entry. */
const BLOCK_HEAD = 12;
const CHUNK_HEAD = 25;
const ENTRY_HEAD = 16;
/** Whatever length the first block declares. */
const FIRST_BLOCK_SIZE = BLOCK_HEAD + 10;
/** Enough for a channel's id, name and type. */
const CHANNEL_HEAD = 2048;
const EVENT_TYPE = /^rsb-event-\d+\.\d+:(.+)$/;

export class TideReader implements Container {
  readonly format = 'TIDE';
  readonly extents: Extent[] = [];
  readonly #file: InputFile;
  readonly #warn: Warn;
  /** By channel id; undefined for a channel that holds no events which can be read. */
  readonly #wireSchemas = new Map<number, Uint8Array | undefined>();

  constructor(file: InputFile, warn: Warn) {
    this.#file = file;
    this.#warn = warn;
    const [major = 0, minor] = file.peek(BLOCK_HEAD, 2);
    if (major !== 0) {
      throw new InputError(`${file.path} is TIDE ${major}.${minor}. Only version 0, rsbag's, can be read.`);
    }
    const damage = file.size < FIRST_BLOCK_SIZE ? file.size : this.#scan();
    if (damage !== undefined) warn(cutOffWarning(file, damage));
  }

  async load({ offset, length }: Extent): Promise<Entry[]> {
    const extent = await this.#file.read(offset, length);
    const entries: Entry[] = [];
    for (let at = 0; at < length; ) {
      const end = at + ENTRY_HEAD + extent.readUInt32LE(at + 12);
      const exactTime = extent.readBigUInt64LE(at + 4);
      const bytes = extent.subarray(at + ENTRY_HEAD, end);
      entries.push({ time: microseconds(exactTime), exactTime, channelId: extent.readUInt32LE(at), bytes });
      at = end;
    }
    return entries;
  }

  *decode(entries: readonly Entry[]): Iterable<RecordedEvent> {
    for (const { time, channelId, bytes } of entries) {
      const wireSchema = this.#wireSchemas.get(channelId);
      try {
        if (wireSchema) yield { time, frame: withField(bytes, Tag.wireSchema, wireSchema) };
        else if (!this.#wireSchemas.has(channelId)) throw new Error(`there is no channel ${channelId}`);
      } catch (error) {
        this.#warn(`${this.#file.path} has events that are left out: ${messageOf(error)}.`);
      }
    }
  }

  /** Finds the channels and entries. Gives the offset from which the file is unusable, if there is one. */
  #scan(): number | undefined {
    const file = this.#file;
    let indexed = false;
    for (let offset = FIRST_BLOCK_SIZE; offset < file.size; ) {
      const head = file.peek(offset, BLOCK_HEAD);
      const tag = head.toString('latin1', 0, 4);
      if (head.length < BLOCK_HEAD || !/^[A-Z]{4}$/.test(tag)) return offset;
      const body = offset + BLOCK_HEAD;
      const end = body + readSize(head, 4);
      const scanned = tag === 'CHNK' ? this.#scanChunk(body, Math.min(end, file.size)) : end;
      // Older files have a few spare bytes after the last entry.
      if (end - scanned >= ENTRY_HEAD || end > file.size) return tag === 'CHNK' ? scanned : offset;
      if (tag === 'CHAN' && !this.#addChannel(file.peek(body, Math.min(end - body, CHANNEL_HEAD))))
        return offset;
      indexed ||= tag === 'INDX';
      offset = end;
    }
    return indexed || this.extents.length === 0 ? undefined : file.size;
  }

  /** Gives the end of the last whole entry. */
  #scanChunk(body: number, end: number): number {
    if (body + CHUNK_HEAD > end) return body - BLOCK_HEAD;
    if (this.#file.peek(body + CHUNK_HEAD - 1, 1)[0] !== 0) {
      throw new InputError(
        `${this.#file.path} has a compressed chunk, which rsbag never writes. Save it without compression.`,
      );
    }
    let offset = body + CHUNK_HEAD;
    while (offset + ENTRY_HEAD <= end) {
      const head = this.#file.peek(offset, ENTRY_HEAD);
      const length = ENTRY_HEAD + head.readUInt32LE(12);
      if (length === ENTRY_HEAD && head.readBigUInt64LE(4) === 0n) break;
      if (offset + length > end || length > MAX_EXTENT_SIZE) break;
      const time = microseconds(head.readBigUInt64LE(4));
      addToExtents(this.extents, { offset, length, start: time, end: time });
      offset += length;
    }
    return offset;
  }

  #addChannel(body: Buffer): boolean {
    const nameEnd = 5 + (body[4] ?? 0);
    if (body.length < nameEnd + 4) return false;
    const type = body.toString('utf8', nameEnd + 4, nameEnd + 4 + body.readUInt32LE(nameEnd));
    const wireSchema = EVENT_TYPE.exec(type)?.[1];
    this.#wireSchemas.set(body.readUInt32LE(0), wireSchema ? encodeUtf8(wireSchema) : undefined);
    if (wireSchema) return true;
    const reason = type.startsWith('rsb-event:')
      ? 'it is from RSB 0.5 or older, whose events have another layout'
      : `its type ${JSON.stringify(type.slice(0, 60))} is not that of RSB events`;
    this.#warn(
      `The channel "${body.toString('utf8', 5, nameEnd)}" of ${this.#file.path} is left out: ${reason}.`,
    );
    return true;
  }
}
