// McapWriter ends a chunk only when it is full, and a recorder must end one by the clock. So this uses the
// library's record and chunk builders.
import { crc32 } from '@foxglove/crc';
import { McapChunkBuilder, McapRecordBuilder, Opcode } from '@mcap/core';
import { packageVersion } from '../../files/package.js';
import type { Frame } from '../../wire/frame.js';
import { withoutPayload } from '../notification.js';
import { ChannelTable, type TypeLookup } from './channel-table.js';

/** Bytes of the footer's checksum and the closing magic. */
const UNCHECKED_TAIL = 4 + 8;
/** Bytes of a message's entry in its chunk's index. */
const INDEX_ENTRY = 16;
/** Enough for what a finished file adds to its last event: that chunk's records, statistics and the footer. */
const CLOSING_BYTES = 1024;
const LATEST_TIME = 2n ** 64n - 1n;

/** Turns events into the bytes of an MCAP file. It does no I/O. */
export class McapEncoder {
  /** Channels and schemas go here, between the chunks, where a reader finds them without a summary. */
  readonly #output = new McapRecordBuilder();
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  readonly #chunkIndices = new McapRecordBuilder();
  readonly #table: ChannelTable;
  readonly #counts = new Map<number, number>();
  #taken = 0;
  #chunkCount = 0;
  #firstTime: bigint | undefined;
  #lastTime = 0n;

  /** `mark` follows the name of the library in the header. */
  constructor(typeOf: TypeLookup, mark?: string) {
    this.#output.writeMagic();
    this.#output.writeHeader({
      profile: '',
      library: `rsb-node ${packageVersion()}${mark ? `; ${mark}` : ''}`,
    });
    this.#table = new ChannelTable(typeOf, this.#output);
  }

  /** Bytes that `take` would give, without the chunk's own records. */
  get pendingBytes(): number {
    return this.#output.length + this.#chunk.byteLength;
  }

  /** About how large the file would be if it were finished after one more event of `bytes`. */
  sizeWith(bytes: number): number {
    const indices = INDEX_ENTRY * this.#chunk.numMessages + this.#chunkIndices.length;
    const definitions = this.#table.schemaRecords.length + this.#table.channelRecords.length;
    return this.#taken + this.pendingBytes + bytes + indices + definitions + CLOSING_BYTES;
  }

  /** `time` is in nanoseconds. It is moved past the last one, so that it tells an event's two messages. */
  add(frame: Frame, time: bigint): void {
    const { channelId, data } = this.#table.place(frame);
    const logTime = time > this.#lastTime ? time : this.#lastTime + 1n;
    const sent = BigInt(frame.sendTime) * 1000n;
    const publishTime = sent >= 0n && sent <= LATEST_TIME ? sent : logTime;
    const sequence = frame.sequenceNumber;
    const header = withoutPayload(frame);
    const headerId = this.#table.headerChannelId;
    this.#chunk.addMessage({ channelId: headerId, sequence, logTime, publishTime, data: header });
    this.#chunk.addMessage({ channelId, sequence, logTime, publishTime, data });
    this.#counts.set(headerId, (this.#counts.get(headerId) ?? 0) + 1);
    this.#counts.set(channelId, (this.#counts.get(channelId) ?? 0) + 1);
    this.#firstTime ??= logTime;
    this.#lastTime = logTime;
  }

  /** Ends the chunk, and gives the next bytes of the file. */
  take(): Uint8Array {
    if (this.#chunk.numMessages > 0) this.#endChunk();
    const bytes = this.#output.buffer.slice();
    this.#output.reset();
    this.#taken += bytes.length;
    return bytes;
  }

  /** The rest of the file, with its summary. */
  finish(): Uint8Array {
    if (this.#chunk.numMessages > 0) this.#endChunk();
    this.#output.writeDataEnd({ dataSectionCrc: 0 });
    const data = this.take();
    return Buffer.concat([data, this.#summary(this.#taken)]);
  }

  get #position(): bigint {
    return BigInt(this.#taken + this.#output.length);
  }

  #endChunk(): void {
    const { messageStartTime, messageEndTime, buffer: records } = this.#chunk;
    const uncompressedSize = BigInt(records.length);
    const head = { messageStartTime, messageEndTime, uncompressedSize, compression: '' };
    const chunkStartOffset = this.#position;
    const chunkLength = this.#output.writeChunk({ ...head, uncompressedCrc: crc32(records), records });
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of this.#chunk.indices) {
      messageIndexOffsets.set(index.channelId, this.#position);
      this.#output.writeMessageIndex(index);
    }
    this.#chunkIndices.writeChunkIndex({
      ...head,
      chunkStartOffset,
      chunkLength,
      messageIndexOffsets,
      messageIndexLength: this.#position - chunkStartOffset - chunkLength,
      compressedSize: uncompressedSize,
    });
    this.#chunkCount++;
    this.#chunk.reset();
  }

  #summary(start: number): Buffer {
    const groups: [Opcode, Uint8Array][] = [
      [Opcode.SCHEMA, this.#table.schemaRecords.buffer],
      [Opcode.CHANNEL, this.#table.channelRecords.buffer],
      [Opcode.STATISTICS, this.#statistics()],
      [Opcode.CHUNK_INDEX, this.#chunkIndices.buffer],
    ];
    const tail = new McapRecordBuilder();
    let end = BigInt(start);
    for (const [groupOpcode, { length }] of groups) {
      if (length > 0) tail.writeSummaryOffset({ groupOpcode, groupStart: end, groupLength: BigInt(length) });
      end += BigInt(length);
    }
    tail.writeFooter({ summaryStart: BigInt(start), summaryOffsetStart: end, summaryCrc: 0 });
    tail.writeMagic();
    const summary = Buffer.concat([...groups.map(([, records]) => records), tail.buffer]);
    summary.writeUInt32LE(crc32(summary.subarray(0, -UNCHECKED_TAIL)), summary.length - UNCHECKED_TAIL);
    return summary;
  }

  #statistics(): Uint8Array {
    const records = new McapRecordBuilder();
    records.writeStatistics({
      messageCount: 2n * BigInt(this.#counts.get(this.#table.headerChannelId) ?? 0),
      ...this.#table.counts,
      attachmentCount: 0,
      metadataCount: 0,
      chunkCount: this.#chunkCount,
      messageStartTime: this.#firstTime ?? 0n,
      messageEndTime: this.#lastTime,
      channelMessageCounts: new Map([...this.#counts].map(([id, count]) => [id, BigInt(count)])),
    });
    return records.buffer;
  }
}
