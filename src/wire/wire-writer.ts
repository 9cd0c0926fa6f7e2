import { dataViewOf, NO_BYTES } from '../bytes.js';

const LOW_RANGE = 2 ** 28;

/** Bytes that a non-negative integer takes as a varint. */
export function varintSize(value: number): number {
  if (value < 0x80) return 1;
  const long = value >= LOW_RANGE;
  const rest = long ? value / LOW_RANGE : value;
  return (long ? 4 : 0) + (((38 - Math.clz32(rest)) / 7) | 0);
}

/** Bytes of a length-delimited field with a one-byte tag. */
export const fieldSize = (length: number): number => 1 + varintSize(length) + length;

/** A cursor that writes protobuf's wire format. The caller makes sure that there is room. */
export class WireWriter {
  bytes: Uint8Array = NO_BYTES;
  position = 0;
  data: DataView = dataViewOf(NO_BYTES);

  moveTo(bytes: Uint8Array, position: number): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.data = dataViewOf(bytes);
    }
    this.position = position;
  }

  fixed32(value: number): void {
    this.data.setInt32(this.position, value, true);
    this.position += 4;
  }

  /** `value` is below 2^32. */
  varint(value: number): void {
    const { bytes } = this;
    let { position } = this;
    let rest = value >>> 0;
    for (; rest > 0x7f; rest >>>= 7) bytes[position++] = rest | 0x80;
    bytes[position] = rest;
    this.position = position + 1;
  }

  /** `value` is below 2^60. */
  largeVarint(value: number): void {
    const high = Math.floor(value / LOW_RANGE);
    const low = (value - high * LOW_RANGE) | 0;
    if (high > 0) {
      this.fixed32(
        0x80808080 |
          (low & 0x7f) |
          ((low << 1) & 0x7f00) |
          ((low << 2) & 0x7f0000) |
          ((low << 3) & 0x7f000000),
      );
    }
    this.varint(high > 0 ? high : low);
  }

  /** A tag with a varint: a number's value, or the length of the content that follows. */
  tagged(tag: number, value: number): void {
    this.varint(tag);
    this.varint(value);
  }

  raw(content: Uint8Array): void {
    this.bytes.set(content, this.position);
    this.position += content.length;
  }

  field(tag: number, content: Uint8Array): void {
    this.tagged(tag, content.length);
    this.raw(content);
  }
}
