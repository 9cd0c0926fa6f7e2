// Takes notifications apart and together as bytes, so that fields unknown here, and values that no
// JavaScript number or string holds, stay as they are.
import { allocate, view } from '../bytes.js';
import { type Frame, notificationOf, PREFIX_SIZE, Tag } from '../wire/frame.js';
import { FrameDecoder } from '../wire/frame-decoder.js';
import { WireReader } from '../wire/wire-reader.js';
import { fieldSize, WireWriter } from '../wire/wire-writer.js';

const decoder = new FrameDecoder();
const reader = new WireReader();
const writer = new WireWriter();

/** The frame's notification, less its `data` field. */
export function withoutPayload(frame: Frame): Uint8Array {
  const notification = notificationOf(frame);
  const end = notification.length;
  const kept: Uint8Array[] = [];
  let keptFrom = 0;
  reader.moveTo(notification, 0);
  while (reader.position < end) {
    const start = reader.position;
    const tag = reader.small(end);
    reader.skip(tag, end);
    if (tag !== Tag.data) continue;
    kept.push(view(notification, keptFrom, start));
    keptFrom = reader.position;
  }
  return Buffer.concat([...kept, view(notification, keptFrom, end)]);
}

/** The frame of a notification and one more field. Throws a ProtocolError if it is malformed. */
export function withField(notification: Uint8Array, tag: number, content: Uint8Array): Frame {
  const length = notification.length + fieldSize(content.length);
  const bytes = allocate(PREFIX_SIZE + length);
  writer.moveTo(bytes, 0);
  writer.fixed32(length);
  writer.raw(notification);
  writer.field(tag, content);
  return decoder.decode(bytes, 0, bytes.length);
}
