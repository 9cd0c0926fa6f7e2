// The layout of model files and cache entries: a JSON tree whose arrays of numbers follow it in binary.
import { createHash } from 'node:crypto';
import { isRecord } from '../parts/options.js';

const MAGIC = Buffer.from('RSBSOUND');
const VERSION = 1;
/** The magic, then the version, the JSON's length and the arrays' length as little-endian 32-bit integers. */
const HEAD_BYTES = 20;
const DIGEST_BYTES = 32;
const ARRAY_TYPES = { float32: Float32Array, int32: Int32Array, uint8: Uint8Array };

type ArrayType = keyof typeof ARRAY_TYPES;
export type Unpacked = { content: unknown } | { fault: 'foreign' | 'newer' | 'truncated' | 'damaged' };

const digestOf = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export const looksPacked = (bytes: Uint8Array): boolean => MAGIC.equals(bytes.subarray(0, MAGIC.length));

export function pack(content: unknown): Buffer {
  const arrays: Uint8Array[] = [];
  let size = 0;
  const json = Buffer.from(
    JSON.stringify(content, (_key, value: unknown) => {
      if (!ArrayBuffer.isView(value)) return value;
      const type = Object.entries(ARRAY_TYPES).find(([, Type]) => value instanceof Type)?.[0];
      if (!type) throw new TypeError(`A model cannot hold a ${value.constructor.name}. Use a Float32Array.`);
      arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      size += value.byteLength;
      return { $array: type, offset: size - value.byteLength, bytes: value.byteLength };
    }),
  );
  const head = Buffer.alloc(HEAD_BYTES);
  MAGIC.copy(head);
  for (const [index, field] of [VERSION, json.length, size].entries())
    head.writeUInt32LE(field, MAGIC.length + 4 * index);
  const packed = Buffer.concat([head, json, ...arrays, Buffer.alloc(DIGEST_BYTES)]);
  digestOf(packed.subarray(0, -DIGEST_BYTES)).copy(packed, packed.length - DIGEST_BYTES);
  return packed;
}

function parse(json: Buffer, arrays: Buffer): unknown {
  return JSON.parse(json.toString(), (_key, value: unknown) => {
    if (!isRecord(value) || !('$array' in value)) return value;
    const { $array, offset, bytes } = value as { $array: ArrayType; offset: number; bytes: number };
    return new ARRAY_TYPES[$array](new Uint8Array(arrays.subarray(offset, offset + bytes)).buffer);
  });
}

export function unpack(bytes: Buffer): Unpacked {
  if (!looksPacked(bytes))
    return { fault: MAGIC.subarray(0, bytes.length).equals(bytes) ? 'truncated' : 'foreign' };
  if (bytes.length < HEAD_BYTES) return { fault: 'truncated' };
  if (bytes.readUInt32LE(8) > VERSION) return { fault: 'newer' };
  const jsonEnd = HEAD_BYTES + bytes.readUInt32LE(12);
  const end = jsonEnd + bytes.readUInt32LE(16);
  if (bytes.length < end + DIGEST_BYTES) return { fault: 'truncated' };
  if (!digestOf(bytes.subarray(0, end)).equals(bytes.subarray(end))) return { fault: 'damaged' };
  try {
    return { content: parse(bytes.subarray(HEAD_BYTES, jsonEnd), bytes.subarray(jsonEnd, end)) };
  } catch {
    return { fault: 'damaged' };
  }
}
