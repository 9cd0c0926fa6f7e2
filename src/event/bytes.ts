// Node's Buffer is several times quicker at these than the standard functions that a browser has.
const NodeBuffer = globalThis.Buffer as typeof Buffer | undefined;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const NO_BYTES = new Uint8Array(0);

/** A plain view of part of `bytes`, sharing its memory. */
export function view(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start);
}

/** Memory with arbitrary content, which the caller overwrites. */
export function allocate(size: number): Uint8Array {
  return NodeBuffer ? NodeBuffer.allocUnsafe(size) : new Uint8Array(size);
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
