import { dataViewOf, NO_BYTES } from '../bytes.js';
import { ProtocolError } from './errors.js';

export function malformed(reason: string): ProtocolError {
  return new ProtocolError(`malformed frame: ${reason}`);
}

/** Joins the low seven bits of a word's four bytes. */
const sevenBitsEach = (word: number): number =>
  (word & 0x7f) | ((word >> 1) & 0x3f80) | ((word >> 2) & 0x1fc000) | ((word >> 3) & 0xfe00000);

/** A cursor over protobuf's wire format. Every read stays before the `end` that it is given. */
export class WireReader {
  bytes: Uint8Array = NO_BYTES;
  data: DataView = dataViewOf(NO_BYTES);
  position = 0;

  moveTo(bytes: Uint8Array, position: number): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.data = dataViewOf(bytes);
    }
    this.position = position;
  }

  /** A varint as a signed 64-bit value, exact up to 2^53. */
  integer(end: number): number {
    const { bytes } = this;
    let { position } = this;
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70 && position < end; shift += 7) {
      const byte = bytes[position++];
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >>> 4 : bits << (shift - 32);
      if (byte < 0x80) {
        this.position = position;
        return high === 0 ? low >>> 0 : high * 2 ** 32 + (low >>> 0);
      }
    }
    throw malformed('a number does not end');
  }

  /** Like `integer`, but quicker for tags and lengths, which mostly fit one byte. */
  small(end: number): number {
    const { position } = this;
    if (position >= end || this.bytes[position] >= 0x80) return this.integer(end);
    this.position = position + 1;
    return this.bytes[position];
  }

  /** Like `integer`, but quicker for timestamps, which take eight bytes from 1987 on. */
  time(end: number): number {
    const { data, position } = this;
    if (position + 8 > end) return this.integer(end);
    const low = data.getInt32(position, true);
    const high = data.getInt32(position + 4, true);
    if ((~low & 0x80808080) !== 0 || (high & 0x80808080) !== 0x808080) return this.integer(end);
    this.position = position + 8;
    return sevenBitsEach(high) * 2 ** 28 + sevenBitsEach(low);
  }

  uint64(end: number): bigint {
    const start = this.position;
    this.integer(end);
    let value = 0n;
    for (let at = this.position - 1; at >= start; at--) value = (value << 7n) | BigInt(this.bytes[at] & 0x7f);
    return BigInt.asUintN(64, value);
  }

  /** Reads a field's length and returns where the field ends. The cursor stays at its content. */
  fieldEnd(end: number): number {
    return this.#within(this.small(end), end);
  }

  skip(tag: number, end: number): void {
    if (tag < 8 || tag >= 2 ** 32) throw malformed('a field has no valid number');
    const wireType = tag & 7;
    if (wireType === 0) this.integer(end);
    else if (wireType === 1) this.position = this.#within(8, end);
    else if (wireType === 2) this.position = this.fieldEnd(end);
    else if (wireType === 5) this.position = this.#within(4, end);
    else throw malformed(`a field has wire type ${wireType}`);
  }

  #within(length: number, end: number): number {
    if (length < 0 || length > end - this.position) throw malformed('a field runs past its end');
    return this.position + length;
  }
}
