import { allocate, encodeUtf8, isAscii, NO_BYTES } from './bytes.js';
import type { EventKey } from './event-id.js';
import { type Frame, type Header, NO_ENTRIES, PREFIX_SIZE, Tag } from './frame.js';
import { escapeText } from './text-escape.js';
import { uuidBytes } from './uuid.js';
import {
  fieldSize,
  uint64Varint,
  varintSize,
  writeField,
  writeFieldStart,
  writeLargeVarint,
  writeVarint,
} from './wire-writer.js';

const SLAB_SIZE = 128 * 1024;
const MAX_REMEMBERED = 4096;
const FLAG_SIZE = 3;

let slab: Uint8Array = NO_BYTES;
let slabUsed = 0;

function remembering(encode: (text: string) => Uint8Array): (text: string) => Uint8Array {
  const known = new Map<string, Uint8Array>();
  return (text) => {
    let bytes = known.get(text);
    if (!bytes) {
      bytes = new Uint8Array(encode(text));
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(text, bytes);
    }
    return bytes;
  };
}

const nameBytes = remembering(encodeUtf8);
const senderBytes = remembering(uuidBytes);

const eventIdSize = (id: EventKey): number => fieldSize(16) + 1 + varintSize(id.sequenceNumber);

function writeEventId(bytes: Uint8Array, offset: number, tag: number, id: EventKey): number {
  let at = writeFieldStart(bytes, offset, tag, eventIdSize(id));
  at = writeField(bytes, at, Tag.senderId, senderBytes(id.senderId));
  bytes[at] = Tag.sequenceNumber;
  return writeVarint(bytes, at + 1, id.sequenceNumber);
}

interface UserEntries {
  readonly bytes: Uint8Array;
  readonly escaped: boolean;
}

const NO_USER_ENTRIES: UserEntries = { bytes: NO_BYTES, escaped: false };

function encodeUserEntries({ userInfos, userTimes }: Header): UserEntries {
  if (userInfos === NO_ENTRIES && userTimes === NO_ENTRIES) return NO_USER_ENTRIES;
  const escaped = ![...Object.entries(userInfos).flat(), ...Object.keys(userTimes)].every(isAscii);
  const text = (value: string): Uint8Array => encodeUtf8(escaped ? escapeText(value) : value);
  const times = Object.entries(userTimes).map(([key, time]) => [text(key), uint64Varint(time)]);
  const infos = Object.entries(userInfos).map(([key, value]) => [text(key), text(value)]);
  // Each part needs at most two tags and two lengths.
  const bytes = allocate([...times, ...infos].flat().reduce((size, part) => size + part.length + 12, 0));
  let at = 0;
  for (const [key, time] of times) {
    at = writeFieldStart(bytes, at, Tag.userTime, fieldSize(key.length) + 1 + time.length);
    at = writeVarint(bytes, writeField(bytes, at, Tag.key, key), Tag.timestamp);
    bytes.set(time, at);
    at += time.length;
  }
  for (const [key, value] of infos) {
    at = writeFieldStart(bytes, at, Tag.userInfo, fieldSize(key.length) + fieldSize(value.length));
    at = writeField(bytes, writeField(bytes, at, Tag.key, key), Tag.value, value);
  }
  return { bytes: bytes.subarray(0, at), escaped };
}

/** A foreign peer's time can be anything, and a bridge encodes it again. */
const wireTime = (time: number): number => Math.min(Math.max(time, 0), Number.MAX_SAFE_INTEGER);

/** Encodes an event with its fields in ascending order, as the original implementations do. */
export function encodeFrame(header: Header, payload: Uint8Array): Frame {
  const { method, causes, scopeChanged = false } = header;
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

  const size = PREFIX_SIZE + length;
  const alone = size > SLAB_SIZE / 4;
  if (!alone && slabUsed + size > slab.length) {
    slab = allocate(SLAB_SIZE);
    slabUsed = 0;
  }
  const bytes = alone ? allocate(size) : slab;
  const start = alone ? 0 : slabUsed;
  if (!alone) slabUsed += size;

  for (let index = 0; index < PREFIX_SIZE; index++) bytes[start + index] = length >>> (8 * index);
  let at = writeField(bytes, start + PREFIX_SIZE, Tag.scope, scope);
  at = writeField(bytes, at, Tag.wireSchema, wireSchema);
  const payloadEnd = writeField(bytes, at, Tag.data, payload);
  at = payloadEnd;
  for (let index = 0; index < causes.length; index++) at = writeEventId(bytes, at, Tag.cause, causes[index]);
  if (method !== undefined) at = writeField(bytes, at, Tag.method, nameBytes(method));
  at = writeFieldStart(bytes, at, Tag.metaData, metaDataSize);
  at = writeLargeVarint(bytes, writeVarint(bytes, at, Tag.createTime), createTime);
  at = writeLargeVarint(bytes, writeVarint(bytes, at, Tag.sendTime), sendTime);
  if (entries !== NO_USER_ENTRIES) bytes.set(entries.bytes, at);
  at = writeEventId(bytes, at + entries.bytes.length, Tag.eventId, header);
  if (scopeChanged) at = writeVarint(bytes, writeVarint(bytes, at, Tag.scopeChanged), 1);
  if (entries.escaped) at = writeVarint(bytes, writeVarint(bytes, at, Tag.textEscaped), 1);

  // The same shape as a decoded frame, so that code downstream stays monomorphic.
  return {
    bytes,
    start,
    end: at,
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
    withdrawn: false,
  };
}
