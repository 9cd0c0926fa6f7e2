// Matroska's binary form (RFC 8794): each element is an id, a size and a body.

export interface Element {
  id: number;
  /** Of the id and the size. */
  headBytes: number;
  /** Infinite if the writer did not know it yet. */
  size: number;
}

export const MAX_HEAD_BYTES = 12;

/** A number whose leading zeros give its length. */
export function numberAt(bytes: Buffer, at: number): { value: number; length: number } | undefined {
  const length = Math.clz32(bytes[at]) - 23;
  if (length > 8 || at + length > bytes.length) return undefined;
  let value = bytes[at] & (0xff >> length);
  for (let i = 1; i < length; i++) value = 256 * value + bytes[at + i];
  return { value, length };
}

export function elementAt(bytes: Buffer, at: number): Element | undefined {
  const id = numberAt(bytes, at);
  const size = id && id.length <= 4 ? numberAt(bytes, at + id.length) : undefined;
  if (!id || !size) return undefined;
  return {
    id: bytes.readUIntBE(at, id.length),
    headBytes: id.length + size.length,
    size: size.value === 2 ** (7 * size.length) - 1 ? Infinity : size.value,
  };
}

/** The bodies of the elements with this id in the body of their parent. */
export function childrenOf(parent: Buffer, id: number): Buffer[] {
  const bodies: Buffer[] = [];
  for (let at = 0, child = elementAt(parent, 0); child; child = elementAt(parent, at)) {
    const start = at + child.headBytes;
    at = start + child.size;
    if (child.id === id) bodies.push(parent.subarray(start, at));
  }
  return bodies;
}

export const unsignedOf = (body?: Buffer): number => body?.reduce((sum, byte) => 256 * sum + byte, 0) ?? 0;

/** Splits a count less one, the sizes of all packets but the last, and the packets. */
export function unlace(bytes: Buffer, lacing: 'xiph' | 'fixed' | 'ebml'): Buffer[] {
  const count = bytes[0] + 1;
  const sizes: number[] = [];
  let at = 1;
  while (sizes.length < count - 1) {
    if (lacing === 'fixed') sizes.push(Math.floor((bytes.length - 1) / count));
    else if (lacing === 'xiph') {
      const start = at;
      while (bytes[at] === 255) at++;
      sizes.push(255 * (at - start) + (bytes[at++] ?? 0));
    } else {
      const { value, length } = numberAt(bytes, at) ?? { value: 0, length: 1 };
      const last = sizes.at(-1);
      // After the first, each size is a signed step from the one before.
      sizes.push(last === undefined ? value : last + value - (2 ** (7 * length - 1) - 1));
      at += length;
    }
  }
  return [...sizes, Infinity].map((size) => {
    const start = at;
    at += size;
    return bytes.subarray(start, at);
  });
}
