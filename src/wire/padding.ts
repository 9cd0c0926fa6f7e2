import { allocate, dataViewOf, view } from '../bytes.js';
import { PREFIX_SIZE, Tag } from './frame.js';
import { WireWriter } from './wire-writer.js';

/** Bytes to add for each remainder. The shortest field has a tag of two bytes and a length. */
const PADDING = [0, 3, 6, 5];
const ZEROS = new Uint8Array(3);

/** The same frames, each a multiple of four bytes long by a field that every reader skips. */
export function padded(frames: Uint8Array, maxFrameSize: number): Uint8Array {
  const prefixes = dataViewOf(frames);
  const lengths: number[] = [];
  for (let at = 0; at < frames.length; at += PREFIX_SIZE + lengths[lengths.length - 1])
    lengths.push(prefixes.getUint32(at, true));
  const writer = new WireWriter();
  writer.moveTo(allocate(frames.length + 6 * lengths.length), 0);
  let at = 0;
  for (const length of lengths) {
    const padding = length + 6 > maxFrameSize ? 0 : PADDING[length % 4];
    at += PREFIX_SIZE + length;
    writer.fixed32(length + padding);
    writer.raw(view(frames, at - length, at));
    if (padding > 0) writer.field(Tag.padding, ZEROS.subarray(0, padding - 3));
  }
  return writer.bytes.subarray(0, writer.position);
}
