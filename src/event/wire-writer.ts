// Writers of protobuf's wire format. Each takes the offset to write at and returns the next one.

const LOW_RANGE = 2 ** 28;

/** Bytes that a non-negative integer takes as a varint. */
export function varintSize(value: number): number {
  let size = 1;
  for (let limit = 0x80; value >= limit; limit *= 0x80) size++;
  return size;
}

/** Bytes of a length-delimited field with a one-byte tag. */
export const fieldSize = (length: number): number => 1 + varintSize(length) + length;

/** `value` is below 2^32. */
export function writeVarint(bytes: Uint8Array, offset: number, value: number): number {
  let at = offset;
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

/** `value` is below 2^60. */
export function writeLargeVarint(bytes: Uint8Array, at: number, value: number): number {
  const high = Math.floor(value / LOW_RANGE);
  const low = value - high * LOW_RANGE;
  if (high === 0) return writeVarint(bytes, at, low);
  bytes[at] = low | 0x80;
  bytes[at + 1] = (low >>> 7) | 0x80;
  bytes[at + 2] = (low >>> 14) | 0x80;
  bytes[at + 3] = (low >>> 21) | 0x80;
  return writeVarint(bytes, at + 4, high);
}

/** Writes the tag and length of a length-delimited field. */
export function writeFieldStart(bytes: Uint8Array, at: number, tag: number, length: number): number {
  return writeVarint(bytes, writeVarint(bytes, at, tag), length);
}

export function writeField(bytes: Uint8Array, at: number, tag: number, content: Uint8Array): number {
  const start = writeFieldStart(bytes, at, tag, content.length);
  bytes.set(content, start);
  return start + content.length;
}

export function uint64Varint(value: bigint): Uint8Array {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Uint8Array.of(...bytes, Number(rest));
}
