import { encodeUtf8 } from '../bytes.js';
import type { Header } from '../event/event.js';
import type { EventKey } from '../event/event-id.js';
import { uuidBytes } from '../event/uuid.js';
import { memoized } from '../memoized.js';
import { type Frame, PREFIX_SIZE, Tag } from './frame.js';
import { PooledBuffer } from './pooled-buffer.js';
import { encodeUserEntries } from './user-entries.js';
import { fieldSize, varintSize, WireWriter } from './wire-writer.js';

const SLAB_SIZE = 256 * 1024;
const SENDER_FIELD_SIZE = 18;
const FLAG_SIZE = 3;

export const writer = new WireWriter();
let slab: PooledBuffer | undefined;
let slabUsed = 0;

/** Moves `writer` to room for a frame, with a use of it: in a slab shared with its neighbours, unless it is large. */
export function reserve(size: number): PooledBuffer {
  if (size > SLAB_SIZE / 8) {
    const own = PooledBuffer.take(size);
    writer.moveTo(own.bytes, 0);
    return own;
  }
  if (!slab || slabUsed + size > SLAB_SIZE) {
    slab?.release();
    slab = PooledBuffer.take(SLAB_SIZE);
    slabUsed = 0;
  }
  writer.moveTo(slab.bytes, slabUsed);
  slabUsed += size;
  return slab.use();
}

/** Copied, since a remembered name would keep the buffer alive that Node shares among small pieces. */
const nameBytes = memoized((name) => new Uint8Array(encodeUtf8(name)));
const senderBytes = memoized(uuidBytes);

const eventIdSize = (id: EventKey): number => SENDER_FIELD_SIZE + 1 + varintSize(id.sequenceNumber);

function writeEventId(tag: number, id: EventKey): void {
  writer.tagged(tag, eventIdSize(id));
  writer.field(Tag.senderId, senderBytes(id.senderId));
  writer.tagged(Tag.sequenceNumber, id.sequenceNumber);
}

/** A foreign peer's time can be anything, and a bridge encodes it again. */
const wireTime = (time: number): number => Math.min(Math.max(time, 0), Number.MAX_SAFE_INTEGER);

/** Encodes an event with its fields in ascending order, as the original implementations do. */
export function encodeFrame(header: Header, payload: Uint8Array): Frame {
  const { method, causes, scopeChanged = false, maxAge = 0 } = header;
  const scope = nameBytes(header.scope);
  const wireSchema = nameBytes(header.wireSchema);
  const createTime = wireTime(header.createTime);
  const sendTime = wireTime(header.sendTime);
  const entries = encodeUserEntries(header);
  const metaDataSize = 2 + varintSize(createTime) + varintSize(sendTime) + entries.bytes.length;

  let length = fieldSize(scope.length) + fieldSize(wireSchema.length) + fieldSize(payload.length);
  length += fieldSize(metaDataSize) + 1 + fieldSize(eventIdSize(header));
  for (let index = 0; index < causes.length; index++) length += fieldSize(eventIdSize(causes[index]));
  if (method !== undefined) length += fieldSize(method.length);
  if (scopeChanged) length += FLAG_SIZE;
  if (entries.escaped) length += FLAG_SIZE;
  if (maxAge > 0) length += 2 + varintSize(maxAge);

  const pooled = reserve(PREFIX_SIZE + length);
  const { bytes, position: start } = writer;
  writer.fixed32(length);
  writer.field(Tag.scope, scope);
  writer.field(Tag.wireSchema, wireSchema);
  writer.field(Tag.data, payload);
  const payloadEnd = writer.position;
  for (let index = 0; index < causes.length; index++) writeEventId(Tag.cause, causes[index]);
  if (method !== undefined) writer.field(Tag.method, nameBytes(method));
  writer.tagged(Tag.metaData, metaDataSize);
  writer.varint(Tag.createTime);
  writer.largeVarint(createTime);
  writer.varint(Tag.sendTime);
  writer.largeVarint(sendTime);
  if (entries.bytes.length > 0) writer.raw(entries.bytes);
  writeEventId(Tag.eventId, header);
  if (scopeChanged) writer.tagged(Tag.scopeChanged, 1);
  if (entries.escaped) writer.tagged(Tag.textEscaped, 1);
  if (maxAge > 0) writer.tagged(Tag.maxAge, maxAge);

  // The same shape as a decoded frame, so that code downstream stays monomorphic.
  return {
    bytes,
    start,
    end: writer.position,
    payloadStart: payloadEnd - payload.length,
    payloadEnd,
    scope: header.scope,
    wireSchema: header.wireSchema,
    method,
    senderId: header.senderId,
    sequenceNumber: header.sequenceNumber,
    createTime,
    sendTime,
    causes,
    userInfos: header.userInfos,
    userTimes: header.userTimes,
    scopeChanged,
    maxAge,
    pooled,
    withdrawn: false,
  };
}
