import { allocate, encodeUtf8, NO_BYTES } from '../bytes.js';
import type { EventKey } from '../event/event-id.js';
import type { Header } from '../event/header.js';
import { uuidBytes } from '../event/uuid.js';
import { type Frame, PREFIX_SIZE, Tag } from './frame.js';
import { CREATE_TIME_AT, type HeaderTemplate, SEND_TIME_AT, SEQUENCE_NUMBER_AT } from './header-template.js';
import { PackedBytes } from './packed-bytes.js';
import { encodeUserEntries } from './user-entries.js';
import { fieldSize, varintSize, WireWriter } from './wire-writer.js';

const SLAB_SIZE = 256 * 1024;
const MAX_REMEMBERED = 4096;
const SENDER_FIELD_SIZE = 18;
const FLAG_SIZE = 3;

const writer = new WireWriter();
let slab: Uint8Array = NO_BYTES;
let slabUsed = 0;

/** Moves the writer to room for a frame: in a slab shared with its neighbours, unless it is large. */
function reserve(size: number): void {
  if (size > SLAB_SIZE / 8) {
    writer.moveTo(allocate(size), 0);
    return;
  }
  if (slabUsed + size > slab.length) {
    slab = allocate(SLAB_SIZE);
    slabUsed = 0;
  }
  writer.moveTo(slab, slabUsed);
  slabUsed += size;
}

/** Encodes each recurring text only once. */
class PackedTexts {
  readonly #encode: (text: string) => Uint8Array;
  readonly #known = new Map<string, PackedBytes>();
  #lastText: string | undefined;
  #last = new PackedBytes(NO_BYTES);

  constructor(encode: (text: string) => Uint8Array) {
    this.#encode = encode;
  }

  get(text: string): PackedBytes {
    if (text === this.#lastText) return this.#last;
    this.#last = this.#known.get(text) ?? this.#learn(text);
    this.#lastText = text;
    return this.#last;
  }

  #learn(text: string): PackedBytes {
    const packed = new PackedBytes(this.#encode(text));
    if (this.#known.size === MAX_REMEMBERED) this.#known.clear();
    this.#known.set(text, packed);
    return packed;
  }
}

const scopes = new PackedTexts(encodeUtf8);
const schemas = new PackedTexts(encodeUtf8);
const methods = new PackedTexts(encodeUtf8);
const senders = new PackedTexts(uuidBytes);

const eventIdSize = (id: EventKey): number => SENDER_FIELD_SIZE + 1 + varintSize(id.sequenceNumber);

function writeEventId(tag: number, id: EventKey): void {
  writer.tagged(tag, eventIdSize(id));
  writer.shortField(Tag.senderId, senders.get(id.senderId));
  writer.tagged(Tag.sequenceNumber, id.sequenceNumber);
}

/** A foreign peer's time can be anything, and a bridge encodes it again. */
const wireTime = (time: number): number => Math.min(Math.max(time, 0), Number.MAX_SAFE_INTEGER);

/**
 * The next event of the template's informer, created and sent at `time` and with no further details. It gives
 * the same bytes as `encodeFrame`, or undefined if they would not fit the template.
 */
export function encodeAlike(
  template: HeaderTemplate,
  wireSchema: string,
  payload: Uint8Array,
  sequenceNumber: number,
  time: number,
): Frame | undefined {
  const { size, payloadStart, payloadEnd } = template;
  const fits =
    payload.length === payloadEnd - payloadStart &&
    wireSchema === template.wireSchema &&
    varintSize(sequenceNumber) === size - payloadEnd - SEQUENCE_NUMBER_AT &&
    varintSize(time) === 8;
  if (!fits) return undefined;
  reserve(size);
  const { bytes, position: start } = writer;
  const tail = start + payloadEnd;
  bytes.set(template.head, start);
  bytes.set(payload, start + payloadStart);
  bytes.set(template.tail, tail);
  writer.position = tail + CREATE_TIME_AT;
  writer.largeVarint(time);
  writer.position = tail + SEND_TIME_AT;
  writer.largeVarint(time);
  writer.position = tail + SEQUENCE_NUMBER_AT;
  writer.varint(sequenceNumber);
  return template.frame(bytes, start, sequenceNumber, time, time);
}

/** Encodes an event with its fields in ascending order, as the original implementations do. */
export function encodeFrame(header: Header, payload: Uint8Array): Frame {
  const { method, causes, scopeChanged = false, maxAge = 0 } = header;
  const scope = scopes.get(header.scope);
  const wireSchema = schemas.get(header.wireSchema);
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

  reserve(PREFIX_SIZE + length);
  const { bytes, position: start } = writer;
  writer.fixed32(length);
  writer.shortField(Tag.scope, scope);
  writer.shortField(Tag.wireSchema, wireSchema);
  writer.field(Tag.data, payload);
  const payloadEnd = writer.position;
  for (let index = 0; index < causes.length; index++) writeEventId(Tag.cause, causes[index]);
  if (method !== undefined) writer.shortField(Tag.method, methods.get(method));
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
    withdrawn: false,
  };
}
