// Node's Buffer is several times quicker at these than the standard functions that a browser has.
const NodeBuffer = globalThis.Buffer as typeof Buffer | undefined;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const NO_BYTES = new Uint8Array(0);

// Reading `buffer` and `byteOffset` is slow, and one buffer is asked for many times in a row.
let lastBytes: Uint8Array = NO_BYTES;
let lastBuffer: ArrayBufferLike = NO_BYTES.buffer;
let lastOffset = 0;

/** A plain view of part of `bytes`, sharing its memory. */
export function view(bytes: Uint8Array, start: number, end: number): Uint8Array {
  if (bytes !== lastBytes) {
    lastBytes = bytes;
    lastBuffer = bytes.buffer;
    lastOffset = bytes.byteOffset;
  }
  return new Uint8Array(lastBuffer, lastOffset + start, end - start);
}

export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether `bytes` are the part of `within` from `start` to `end`. */
export function sameBytes(bytes: Uint8Array, within: Uint8Array, start: number, end: number): boolean {
  if (end - start !== bytes.length) return false;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== within[start + at]) return false;
  return true;
}

/** Memory with arbitrary content, which the caller overwrites. */
export function allocate(size: number): Uint8Array {
  return NodeBuffer ? NodeBuffer.allocUnsafe(size) : new Uint8Array(size);
}

/** Like `allocate`, but in a buffer of its own, where Node would share one among small pieces. */
export function allocateApart(size: number): Uint8Array {
  return NodeBuffer ? NodeBuffer.allocUnsafeSlow(size) : new Uint8Array(size);
}

export function encodeUtf8(text: string): Uint8Array {
  return NodeBuffer ? NodeBuffer.from(text) : encoder.encode(text);
}

/** Invalid sequences become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function isAscii(text: string): boolean {
  return /^\p{ASCII}*$/u.test(text);
}

export function toHex(bytes: Uint8Array): string {
  if (NodeBuffer) return NodeBuffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** Undefined unless the text is pairs of hexadecimal digits. */
export function fromHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0 || /[^\da-f]/i.test(text)) return undefined;
  if (NodeBuffer) return NodeBuffer.from(text, 'hex');
  return Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}
