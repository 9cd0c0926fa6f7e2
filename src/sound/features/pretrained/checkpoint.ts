// PyTorch's checkpoint: an uncompressed ZIP with a pickle that lists the tensors, and a file for each one's values.
import zlib from 'node:zlib';
import { shown } from '../../parts/options.js';
import { unpickle } from './pickle.js';

export interface Weights {
  shape: readonly number[];
  values: Float32Array;
}

/** Tensors by name. */
export interface Checkpoint {
  has(name: string): boolean;
  read(name: string): Weights;
}

const MOST_PICKLE_BYTES = 2 ** 20;
const MOST_AXES = 4;

/** Before Node 20.15, the only way to zlib's checksum is the end of a gzip stream. */
const crc32 =
  zlib.crc32 ?? ((data: Buffer): number => zlib.gzipSync(data, { level: 0 }).subarray(-8).readUInt32LE());

export const isCheckpoint = (bytes: Uint8Array): boolean =>
  Buffer.from(bytes.subarray(0, 4)).toString('latin1') === 'PK\x03\x04';

/** By name below the root folder, which may be called anything. */
function entriesOf(zip: Buffer): Map<string, Buffer> {
  const cutShort = new Error('it is cut short or damaged');
  function field(at: number, size: number): number {
    if (at < 0 || at + size > zip.length) throw cutShort;
    return zip.readUIntLE(at, size);
  }
  const end = zip.lastIndexOf('PK\x05\x06', -1, 'latin1');
  if (end < 0) throw cutShort;
  const entries = new Map<string, Buffer>();
  let total = 0;
  for (let left = field(end + 10, 2), at = field(end + 16, 4); left > 0; left--) {
    if (field(at, 4) !== 0x02014b50) throw cutShort;
    if (field(at + 10, 2) !== 0) throw new Error('it is a compressed archive');
    const header = field(at + 42, 4);
    const start = header + 30 + field(header + 26, 2) + field(header + 28, 2);
    const data = zip.subarray(start, start + field(at + 24, 4));
    total += data.length;
    if (total > zip.length || crc32(data) !== field(at + 16, 4)) throw cutShort;
    const nameEnd = at + 46 + field(at + 28, 2);
    entries.set(zip.toString('utf8', at + 46, nameEnd).replace(/^[^/]*\//, ''), data);
    at = nameEnd + field(at + 30, 2) + field(at + 32, 2);
  }
  return entries;
}

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;
const areCounts = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length <= MOST_AXES && value.every(isCount);

/** The arguments of `_rebuild_tensor_v2`, which are checked only if the tensor is used. */
class StoredTensor {
  constructor(readonly parts: unknown[]) {}

  read(): Weights | undefined {
    const [storage, offset, shape, strides] = this.parts;
    if (!Buffer.isBuffer(storage) || !isCount(offset) || !areCounts(shape) || !areCounts(strides)) return;
    const count = shape.reduce((product, size) => product * size, 1);
    const last = shape.reduce((place, size, axis) => place + (size - 1) * strides[axis], offset);
    if (count === 0 || !(4 * Math.max(count, last + 1) <= storage.length)) return;
    // The copy is aligned, which the file's bytes need not be.
    const stored = new Float32Array(new Uint8Array(storage.subarray(4 * offset, 4 * last + 4)).buffer);
    const placeOf = (index: number): number => {
      let place = 0;
      for (let axis = shape.length - 1; axis >= 0; index = Math.floor(index / shape[axis--]))
        place += (index % shape[axis]) * strides[axis];
      return place;
    };
    const inOrder = shape.every(
      (size, axis) => size === 1 || strides[axis] === shape.slice(axis + 1).reduce((a, b) => a * b, 1),
    );
    return { shape, values: inOrder ? stored : new Float32Array(count).map((_, i) => stored[placeOf(i)]) };
  }
}

/** Runs nothing that the file names. An error's message says what is wrong with "it". */
export function readCheckpoint(bytes: Uint8Array): Checkpoint {
  const entries = entriesOf(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const pickle = entries.get('data.pkl');
  if (!pickle) throw new Error('it is an archive without PyTorch weights');
  if (pickle.length > MOST_PICKLE_BYTES) throw new Error('its list of tensors is past the limit of 1 MiB');
  const tensors = unpickle(pickle, {
    globals: new Map<string, unknown>([
      ['collections.OrderedDict', () => new Map()],
      ['torch._utils._rebuild_tensor_v2', (parts: unknown[]) => new StoredTensor(parts)],
      ['torch.FloatStorage', Float32Array.name],
      ['torch.LongStorage', BigInt64Array.name],
    ]),
    persistent(id) {
      const [, type, key] = Array.isArray(id) ? id : [];
      return type === Float32Array.name && typeof key === 'string' ? entries.get(`data/${key}`) : undefined;
    },
  });
  if (!(tensors instanceof Map)) throw new Error('it holds no dictionary of tensors');
  let room = bytes.length;
  const read = (name: string): Weights => {
    const tensor: unknown = tensors.get(name);
    if (tensor === undefined) throw new Error(`it lacks the tensor ${shown(name)}`);
    const weights = tensor instanceof StoredTensor && tensor.read();
    if (!weights) throw new Error(`its tensor ${shown(name)} is damaged, or not of float32`);
    // Tensors that share their values could otherwise take far more memory than the file.
    room -= weights.values.byteLength;
    if (room < 0) throw new Error('its tensors hold more values than the file');
    return weights;
  };
  return { has: (name) => tensors.has(name), read };
}
