// Finds the extents of an MCAP file: from its summary if it has a sound one, else by hopping from record
// to record.
import { crc32 } from '@foxglove/crc';
import { MCAP_MAGIC, McapStreamReader, Opcode, type TypedMcapRecord } from '@mcap/core';
import { addToExtents, type Extent, microseconds } from '../container.js';
import { type InputFile, MAX_EXTENT_SIZE, readSize } from '../input-file.js';
import { ChunkField, PLAIN_CHUNK_HEAD } from './chunk.js';
import { MESSAGE_HEAD, RECORD_HEAD } from './format.js';

export const MAGIC = Buffer.from(MCAP_MAGIC);

export type Definition = Extract<TypedMcapRecord, { type: 'Schema' | 'Channel' }>;

export interface Layout {
  readonly extents: Extent[];
  /** Other tools may keep further ones inside the chunks. */
  readonly definitions: Definition[];
  /** Whether it comes from the file's summary, which has all definitions if it has any. */
  readonly summarized?: boolean;
  /** The offset from which the file is unusable. */
  damage?: number;
}

const FOOTER_SIZE = RECORD_HEAD + 20;

function* parseRecords(bytes: Uint8Array): Iterable<TypedMcapRecord> {
  const reader = new McapStreamReader({ noMagicPrefix: true });
  reader.append(bytes);
  for (let record = reader.nextRecord(); record; record = reader.nextRecord()) yield record;
}

/** Takes a whole schema or channel record. Throws if it is malformed. */
export const parseDefinition = (record: Uint8Array): Definition => [...parseRecords(record)][0] as Definition;

export const isDefinition = (opcode: number): boolean =>
  opcode === Opcode.SCHEMA || opcode === Opcode.CHANNEL;

function parseSummary(summary: Uint8Array, dataEnd: number): Layout | undefined {
  const layout: Layout = { extents: [], definitions: [], summarized: true };
  for (const record of parseRecords(summary)) {
    if (record.type === 'Schema' || record.type === 'Channel') layout.definitions.push(record);
    if (record.type !== 'ChunkIndex') continue;
    const [offset, length] = [Number(record.chunkStartOffset), Number(record.chunkLength)];
    if (offset + length > dataEnd || length > MAX_EXTENT_SIZE) return undefined;
    const [start, end] = [microseconds(record.messageStartTime), microseconds(record.messageEndTime)];
    const channels = record.messageIndexOffsets.size > 0 ? [...record.messageIndexOffsets.keys()] : undefined;
    layout.extents.push({ offset, length, start, end, channels });
  }
  return layout.extents.length > 0 ? layout : undefined;
}

async function fromSummary(file: InputFile): Promise<Layout | undefined> {
  const footerOffset = file.size - MAGIC.length - FOOTER_SIZE;
  if (footerOffset < MAGIC.length) return undefined;
  const tail = file.peek(footerOffset, FOOTER_SIZE + MAGIC.length);
  const start = readSize(tail, RECORD_HEAD);
  if (tail[0] !== Opcode.FOOTER || !tail.subarray(FOOTER_SIZE).equals(MAGIC)) return undefined;
  if (start === 0 || start > footerOffset || footerOffset - start > MAX_EXTENT_SIZE) return undefined;
  const crc = tail.readUInt32LE(FOOTER_SIZE - 4);
  const checked = await file.read(start, footerOffset + FOOTER_SIZE - 4 - start);
  if (crc !== 0 && crc !== crc32(checked)) return undefined;
  try {
    return parseSummary(checked.subarray(0, footerOffset - start), start);
  } catch {
    return undefined;
  }
}

/** Adds a record that lies wholly in the file. Throws if it is malformed. */
function addRecord(layout: Layout, file: InputFile, head: Buffer, offset: number, length: number): void {
  const timeAt = (at: number): number => microseconds(head.readBigUInt64LE(RECORD_HEAD + at));
  const opcode = head[0];
  if (opcode !== Opcode.CHUNK && opcode !== Opcode.MESSAGE && !isDefinition(opcode)) return;
  if (length > MAX_EXTENT_SIZE) throw new Error('too long');
  if (opcode === Opcode.CHUNK) {
    layout.extents.push({ offset, length, start: timeAt(ChunkField.start), end: timeAt(ChunkField.end) });
  } else if (opcode === Opcode.MESSAGE) {
    if (length < RECORD_HEAD + MESSAGE_HEAD) throw new Error('too short');
    addToExtents(layout.extents, { offset, length, start: timeAt(6), end: timeAt(6) });
  } else layout.definitions.push(parseDefinition(file.peek(offset, length)));
}

const isPlainChunk = (head: Buffer): boolean =>
  head[0] === Opcode.CHUNK &&
  head.length === RECORD_HEAD + PLAIN_CHUNK_HEAD &&
  head.readUInt32LE(RECORD_HEAD + ChunkField.compression) === 0;

function fromRecords(file: InputFile): Layout {
  const layout: Layout = { extents: [], definitions: [] };
  for (let offset = MAGIC.length; ; ) {
    const head = file.peek(offset, RECORD_HEAD + PLAIN_CHUNK_HEAD);
    // After a power cut, the end of a file can be zeros.
    if (head.length < RECORD_HEAD || head[0] === 0) return { ...layout, damage: Math.min(offset, file.size) };
    const length = RECORD_HEAD + readSize(head, 1);
    if (offset + length > file.size) {
      if (!isPlainChunk(head)) return { ...layout, damage: offset };
      // The records in a chunk that is cut off can be read as if they stood outside it.
      offset += head.length;
      continue;
    }
    if (head[0] === Opcode.FOOTER) {
      return file.peek(offset + length, MAGIC.length).equals(MAGIC) ? layout : { ...layout, damage: offset };
    }
    try {
      addRecord(layout, file, head, offset, length);
    } catch {
      return { ...layout, damage: offset };
    }
    offset += length;
  }
}

export async function readLayout(file: InputFile): Promise<Layout> {
  return (await fromSummary(file)) ?? fromRecords(file);
}
