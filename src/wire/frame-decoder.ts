// Written by hand because every relayed event passes here; `npm run bench -- codec` compares it
// with protobufjs.

import { allocate, dataViewOf, decodeUtf8, isAscii, sameBytes, view } from '../bytes.js';
import { EventId } from '../event/event-id.js';
import { MAX_SCOPE_LENGTH, normalScope } from '../event/scope.js';
import { formatUuid } from '../event/uuid.js';
import { type Frame, NO_CAUSES, NO_ENTRIES, PREFIX_SIZE, Tag } from './frame.js';
import { TemplateKeeper } from './header-template.js';
import type { PooledBuffer } from './pooled-buffer.js';
import { unescapeText } from './user-entries.js';
import { malformed, WireReader } from './wire-reader.js';

function decodeName(bytes: Uint8Array): string {
  if (bytes.length > MAX_SCOPE_LENGTH) throw malformed(`a name is longer than ${MAX_SCOPE_LENGTH} bytes`);
  const name = decodeUtf8(bytes);
  if (!isAscii(name)) throw malformed('a scope, wire schema or method is not ASCII');
  return name;
}

function decodeScope(bytes: Uint8Array): string {
  const scope = normalScope(decodeName(bytes));
  if (!scope) throw malformed(`${JSON.stringify(decodeName(bytes).slice(0, 60))} is not a scope`);
  return scope;
}

function decodeSender(bytes: Uint8Array): string {
  if (bytes.length !== 16) throw malformed('a sender id is not 16 bytes long');
  return formatUuid(bytes);
}

/** Enough that the senders of hundreds of streams seldom displace each other. */
const SLOTS = 2048;

interface Entry {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** Scopes, schemas and sender ids recur in every frame; this validates and decodes each only once. */
class TextCache {
  readonly #decode: (bytes: Uint8Array) => string;
  readonly #slots = new Array<Entry | undefined>(SLOTS).fill(undefined);
  #last: Entry | undefined;

  constructor(decode: (bytes: Uint8Array) => string) {
    this.#decode = decode;
  }

  /** Reads the length-delimited field at the cursor. */
  read(reader: WireReader, limit: number): string {
    const end = reader.fieldEnd(limit);
    const start = reader.position;
    reader.position = end;
    if (!this.#last || !sameBytes(this.#last.bytes, reader.bytes, start, end))
      this.#last = this.#find(reader.bytes, start, end);
    return this.#last.text;
  }

  #find(bytes: Uint8Array, start: number, end: number): Entry {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    const known = this.#slots[hash & (SLOTS - 1)];
    if (known && sameBytes(known.bytes, bytes, start, end)) return known;
    const source = view(bytes, start, end);
    const entry = { text: this.#decode(source), bytes: source.slice() };
    this.#slots[hash & (SLOTS - 1)] = entry;
    return entry;
  }
}

interface MetaData {
  createTime: number;
  sendTime: number;
  userInfos: [string, string][] | undefined;
  userTimes: [string, bigint][] | undefined;
}

function toRecord<Value>(entries: [string, Value][] | undefined, escaped: boolean): Record<string, Value> {
  if (!entries) return NO_ENTRIES;
  const restore = <Item>(item: Item): Item =>
    typeof item === 'string' ? (unescapeText(item) as Item) : item;
  return Object.fromEntries(
    escaped ? entries.map(([key, value]) => [restore(key), restore(value)]) : entries,
  );
}

/** Turns bytes into frames. It remembers the names that it has met, so keep one for each source of frames. */
export class FrameDecoder {
  readonly #reader = new WireReader();
  readonly #keeper = new TemplateKeeper();
  readonly #scopes = new TextCache(decodeScope);
  readonly #schemas = new TextCache(decodeName);
  readonly #methods = new TextCache(decodeName);
  readonly #senders = new TextCache(decodeSender);

  /** Decodes the frame whose length prefix is at `start`. Throws a ProtocolError if it is malformed. */
  decode(bytes: Uint8Array, start: number, end: number, pooled?: PooledBuffer): Frame {
    this.#reader.moveTo(bytes, start);
    const alike = this.#keeper.template?.decode(this.#reader, end);
    return alike ?? this.#keeper.note(this.#decodeFields(bytes, start, end, pooled));
  }

  /** Decodes a notification that came without a length prefix. The bytes are copied. */
  decodeNotification(notification: Uint8Array): Frame {
    const bytes = allocate(PREFIX_SIZE + notification.length);
    dataViewOf(bytes).setUint32(0, notification.length, true);
    bytes.set(notification, PREFIX_SIZE);
    return this.decode(bytes, 0, bytes.length);
  }

  #decodeFields(bytes: Uint8Array, start: number, end: number, pooled?: PooledBuffer): Frame {
    const meta: MetaData = { createTime: 0, sendTime: 0, userInfos: undefined, userTimes: undefined };
    let id: EventId | undefined;
    let scope: string | undefined;
    let wireSchema = '';
    let method: string | undefined;
    let causes: EventId[] | undefined;
    let payloadStart = end;
    let payloadEnd = end;
    let scopeChanged = false;
    let escaped = false;
    let maxAge = 0;

    const reader = this.#reader;
    reader.moveTo(bytes, start + PREFIX_SIZE);
    while (reader.position < end) {
      const tag = reader.small(end);
      if (tag === Tag.scope) scope = this.#scopes.read(reader, end);
      else if (tag === Tag.wireSchema) wireSchema = this.#schemas.read(reader, end);
      else if (tag === Tag.data) {
        payloadEnd = reader.fieldEnd(end);
        payloadStart = reader.position;
        reader.position = payloadEnd;
      } else if (tag === Tag.metaData) this.#readMetaData(end, meta);
      else if (tag === Tag.eventId) id = this.#readEventId(end);
      else if (tag === Tag.method) method = this.#methods.read(reader, end) || undefined;
      else if (tag === Tag.cause) {
        causes ??= [];
        causes.push(this.#readEventId(end));
      } else if (tag === Tag.scopeChanged) scopeChanged = reader.integer(end) !== 0;
      else if (tag === Tag.textEscaped) escaped = reader.integer(end) !== 0;
      else if (tag === Tag.maxAge) maxAge = reader.integer(end) >>> 0;
      else reader.skip(tag, end);
    }
    if (!id) throw malformed('the event id is missing');
    if (!scope) throw malformed('the scope is missing');

    return {
      bytes,
      start,
      end,
      payloadStart,
      payloadEnd,
      scope,
      wireSchema,
      method,
      senderId: id.senderId,
      sequenceNumber: id.sequenceNumber,
      createTime: meta.createTime,
      sendTime: meta.sendTime,
      causes: causes ?? NO_CAUSES,
      userInfos: toRecord(meta.userInfos, escaped),
      userTimes: toRecord(meta.userTimes, escaped),
      scopeChanged,
      maxAge,
      pooled,
      withdrawn: false,
    };
  }

  #readText(limit: number): string {
    const reader = this.#reader;
    const end = reader.fieldEnd(limit);
    const text = decodeUtf8(view(reader.bytes, reader.position, end));
    reader.position = end;
    return text;
  }

  #readEventId(limit: number): EventId {
    const reader = this.#reader;
    const end = reader.fieldEnd(limit);
    let senderId: string | undefined;
    let sequenceNumber = -1;
    while (reader.position < end) {
      const tag = reader.small(end);
      if (tag === Tag.senderId) senderId = this.#senders.read(reader, end);
      else if (tag === Tag.sequenceNumber) sequenceNumber = reader.integer(end) >>> 0;
      else reader.skip(tag, end);
    }
    if (senderId === undefined || sequenceNumber < 0) throw malformed('an event id is incomplete');
    return new EventId(senderId, sequenceNumber);
  }

  #readEntry<Value>(limit: number, valueTag: number, readValue: (end: number) => Value): [string, Value] {
    const reader = this.#reader;
    const end = reader.fieldEnd(limit);
    let key: string | undefined;
    let value: Value | undefined;
    while (reader.position < end) {
      const tag = reader.small(end);
      if (tag === Tag.key) key = this.#readText(end);
      else if (tag === valueTag) value = readValue(end);
      else reader.skip(tag, end);
    }
    if (key === undefined || value === undefined) throw malformed('a user info or user time is incomplete');
    return [key, value];
  }

  #readMetaData(limit: number, meta: MetaData): void {
    const reader = this.#reader;
    const end = reader.fieldEnd(limit);
    meta.createTime = Number.NaN;
    meta.sendTime = Number.NaN;
    while (reader.position < end) {
      const tag = reader.small(end);
      if (tag === Tag.createTime) meta.createTime = reader.time(end);
      else if (tag === Tag.sendTime) meta.sendTime = reader.time(end);
      else if (tag === Tag.userInfo) {
        meta.userInfos ??= [];
        meta.userInfos.push(this.#readEntry(end, Tag.value, (entryEnd) => this.#readText(entryEnd)));
      } else if (tag === Tag.userTime) {
        meta.userTimes ??= [];
        meta.userTimes.push(this.#readEntry(end, Tag.timestamp, (entryEnd) => reader.uint64(entryEnd)));
      } else reader.skip(tag, end);
    }
    if (Number.isNaN(meta.createTime + meta.sendTime)) throw malformed('the create or send time is missing');
  }
}
