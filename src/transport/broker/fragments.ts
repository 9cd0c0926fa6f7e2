// `rsb.protocol.FragmentedNotification`: the payload is cut up, and only part 0 has the event's header.

import { allocate, NO_BYTES, view } from '../../bytes.js';
import { InputError } from '../../errors.js';
import { type Frame, notificationOf, PREFIX_SIZE, Tag } from '../../wire/frame.js';
import { malformed, WireReader } from '../../wire/wire-reader.js';
import { fieldSize, varintSize, WireWriter } from '../../wire/wire-writer.js';

const NOTIFICATION = (1 << 3) | 2;
const COUNT = 2 << 3;
const INDEX = 3 << 3;
/** Four tags, two lengths and two numbers, each at its longest. */
const OVERHEAD = 24;

/** A notification's bytes around its data field. */
export interface Pieces {
  readonly before: Uint8Array;
  readonly data: Uint8Array;
  readonly after: Uint8Array;
  /** The whole `event_id` field, tag included. */
  readonly eventId: Uint8Array;
}

/** Its pieces are views of the parsed bytes. */
export interface Fragment extends Pieces {
  readonly index: number;
  readonly count: number;
}

const reader = new WireReader();
const writer = new WireWriter();

function takeApart(notification: Uint8Array): Pieces {
  const end = notification.length;
  let [fieldStart, dataStart, dataEnd] = [end, end, end];
  let eventId: Uint8Array | undefined;
  reader.moveTo(notification, 0);
  while (reader.position < end) {
    const start = reader.position;
    const tag = reader.small(end);
    if (tag === Tag.data) {
      dataEnd = reader.fieldEnd(end);
      [fieldStart, dataStart] = [start, reader.position];
      reader.position = dataEnd;
    } else reader.skip(tag, end);
    if (tag === Tag.eventId) eventId = view(notification, start, reader.position);
  }
  if (!eventId) throw malformed('the event id is missing');
  return {
    before: view(notification, 0, fieldStart),
    data: view(notification, dataStart, dataEnd),
    after: view(notification, dataEnd, end),
    eventId,
  };
}

function encodeFragment({ before, data, after }: Omit<Pieces, 'eventId'>, index: number, count: number) {
  const size = before.length + fieldSize(data.length) + after.length;
  writer.moveTo(allocate(fieldSize(size) + 2 + varintSize(count) + varintSize(index)), 0);
  writer.tagged(NOTIFICATION, size);
  writer.raw(before);
  writer.field(Tag.data, data);
  writer.raw(after);
  writer.tagged(COUNT, count);
  writer.tagged(INDEX, index);
  return writer.bytes;
}

/** The event as fragments of at most `maxSize` bytes. Throws an InputError if its header alone is larger. */
export function splitFrame(frame: Frame, maxSize: number): Uint8Array[] {
  const { before, data, after, eventId } = takeApart(notificationOf(frame));
  const firstRoom = maxSize - OVERHEAD - before.length - after.length;
  if (firstRoom < 0) {
    throw new InputError(
      `An event on ${frame.scope} was not sent: its metadata takes ${before.length + after.length} bytes, ` +
        `and must fit into one message of ${maxSize}. Move large user infos into the payload.`,
    );
  }
  const room = maxSize - OVERHEAD - eventId.length;
  const count = 1 + Math.max(0, Math.ceil((data.length - firstRoom) / room));
  const fragments = [encodeFragment({ before, data: data.subarray(0, firstRoom), after }, 0, count)];
  for (let at = firstRoom; at < data.length; at += room) {
    const pieces = { before: NO_BYTES, data: data.subarray(at, at + room), after: eventId };
    fragments.push(encodeFragment(pieces, fragments.length, count));
  }
  return fragments;
}

/** Throws a ProtocolError if the bytes are no fragment. */
export function parseFragment(bytes: Uint8Array): Fragment {
  const end = bytes.length;
  let notification: Uint8Array | undefined;
  let [index, count] = [-1, 0];
  reader.moveTo(bytes, 0);
  while (reader.position < end) {
    const tag = reader.small(end);
    if (tag === NOTIFICATION) {
      const fieldEnd = reader.fieldEnd(end);
      notification = view(bytes, reader.position, fieldEnd);
      reader.position = fieldEnd;
    } else if (tag === COUNT) count = reader.integer(end);
    else if (tag === INDEX) index = reader.integer(end);
    else reader.skip(tag, end);
  }
  if (!notification) throw malformed('a fragment has no notification');
  if (index < 0 || index >= count) throw malformed('a fragment has no valid number');
  const { before, data, after, eventId } = takeApart(notification);
  return { before, data, after, eventId, index, count };
}

/** The bytes of a frame with the header of `first` and the parts as its payload. */
export function joinFragments(
  first: Pick<Pieces, 'before' | 'after'>,
  parts: readonly Uint8Array[],
): Uint8Array {
  const dataSize = parts.reduce((sum, part) => sum + part.length, 0);
  const size = first.before.length + fieldSize(dataSize) + first.after.length;
  writer.moveTo(allocate(PREFIX_SIZE + size), 0);
  writer.fixed32(size);
  writer.raw(first.before);
  writer.tagged(Tag.data, dataSize);
  for (const piece of [...parts, first.after]) writer.raw(piece);
  return writer.bytes;
}
