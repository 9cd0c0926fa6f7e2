// The layout of model files and cache entries: a JSON tree whose arrays of numbers follow it in binary.
import { createHash } from 'node:crypto';
import { isRecord } from '../parts/options.js';

const MAGIC = Buffer.from('RSBSOUND');
const VERSION = 2;
/** The magic, then the version, the JSON's length and the arrays' length as little-endian 32-bit integers. */
export const HEAD_BYTES = 20;
const DIGEST_BYTES = 32;
const ARRAY_TYPES = { float32: Float32Array, int32: Int32Array, uint8: Uint8Array };

type ArrayType = keyof typeof ARRAY_TYPES;
export type Fault = 'foreign' | 'newer' | 'truncated' | 'damaged';
export type Unpacked = { content: unknown; version: number } | { fault: Fault };

const digestOf = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export const looksPacked = (bytes: Uint8Array): boolean => MAGIC.equals(bytes.subarray(0, MAGIC.length));

function typeOf(array: ArrayBufferView): string {
  const type = Object.entries(ARRAY_TYPES).find(([, Type]) => array instanceof Type)?.[0];
  if (type) return type;
  throw new TypeError(`A model cannot hold a ${array.constructor.name}. Use a Float32Array.`);
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** The same for contents that are equal, whatever the order of their keys. */
export function digestOfContent(content: unknown): string {
  const hash = createHash('sha256');
  const json = JSON.stringify(content, (_key, value: unknown) => {
    if (!ArrayBuffer.isView(value))
      return isRecord(value)
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
        : value;
    hash.update(bytesOf(value));
    return value.byteLength;
  });
  return hash.update(json).digest('hex');
}

/** An array that occurs twice is stored once. */
export function pack(content: unknown): Buffer {
  const offsets = new Map<ArrayBufferView, number>();
  let size = 0;
  const json = Buffer.from(
    JSON.stringify(content, (_key, value: unknown) => {
      if (!ArrayBuffer.isView(value)) return value;
      if (!offsets.has(value)) {
        offsets.set(value, size);
        size += value.byteLength;
      }
      return { $array: typeOf(value), offset: offsets.get(value), bytes: value.byteLength };
    }),
  );
  const arrays = [...offsets.keys()].map(bytesOf);
  const head = Buffer.alloc(HEAD_BYTES);
  MAGIC.copy(head);
  for (const [index, field] of [VERSION, json.length, size].entries())
    head.writeUInt32LE(field, MAGIC.length + 4 * index);
  const packed = Buffer.concat([head, json, ...arrays, Buffer.alloc(DIGEST_BYTES)]);
  digestOf(packed.subarray(0, -DIGEST_BYTES)).copy(packed, packed.length - DIGEST_BYTES);
  return packed;
}

function parse(json: Buffer, arrays: Buffer): unknown {
  const made = new Map<string, ArrayBufferView>();
  return JSON.parse(json.toString(), (_key, value: unknown) => {
    if (!isRecord(value) || !('$array' in value)) return value;
    const { $array, offset, bytes } = value as { $array: ArrayType; offset: number; bytes: number };
    const key = `${$array} ${offset} ${bytes}`;
    if (!made.has(key))
      made.set(key, new ARRAY_TYPES[$array](new Uint8Array(arrays.subarray(offset, offset + bytes)).buffer));
    return made.get(key);
  });
}

/** What its first `HEAD_BYTES` show to be wrong with a file of this size. */
export function faultOfHead(head: Buffer, size: number): Fault | undefined {
  if (!looksPacked(head)) return MAGIC.subarray(0, head.length).equals(head) ? 'truncated' : 'foreign';
  if (head.length < HEAD_BYTES) return 'truncated';
  if (head.readUInt32LE(8) > VERSION) return 'newer';
  const stated = HEAD_BYTES + head.readUInt32LE(12) + head.readUInt32LE(16) + DIGEST_BYTES;
  return size === stated ? undefined : size < stated ? 'truncated' : 'damaged';
}

export function unpack(bytes: Buffer): Unpacked {
  const fault = faultOfHead(bytes, bytes.length);
  if (fault) return { fault };
  const [jsonEnd, end] = [HEAD_BYTES + bytes.readUInt32LE(12), bytes.length - DIGEST_BYTES];
  if (!digestOf(bytes.subarray(0, end)).equals(bytes.subarray(end))) return { fault: 'damaged' };
  try {
    const content = parse(bytes.subarray(HEAD_BYTES, jsonEnd), bytes.subarray(jsonEnd, end));
    return { content, version: bytes.readUInt32LE(8) };
  } catch {
    return { fault: 'damaged' };
  }
}
