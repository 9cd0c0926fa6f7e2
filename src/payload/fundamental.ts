import { decodeUtf8, encodeUtf8, isAscii, NO_BYTES } from '../bytes.js';
import { describeValue, InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { type Converter, leastSize } from './converter.js';
import { exactInteger, realNumber } from './numbers.js';

/** What each of RSB's fundamental wire schemas decodes to. */
export interface FundamentalTypes {
  void: undefined;
  bool: boolean;
  int32: number;
  uint32: number;
  int64: bigint;
  uint64: bigint;
  float: number;
  double: number;
  'ascii-string': string;
  'utf-8-string': string;
  bytes: Uint8Array;
  scope: string;
}

const subject = (wireSchema: string): string => `A payload of schema ${wireSchema}`;

function unfit(wireSchema: string, expected: string, value: unknown): never {
  throw new InputError(`${subject(wireSchema)} must be ${expected}, not ${describeValue(value)}.`);
}

function fixedSize<Data>(
  wireSchema: string,
  size: number,
  read: (data: DataView) => Data,
  write: (data: DataView, value: unknown) => void,
): Converter<Data, unknown> {
  const scratch = new Uint8Array(size);
  const data = new DataView(scratch.buffer);
  return {
    wireSchema,
    encode(value) {
      write(data, value);
      return scratch.slice();
    },
    decode(bytes) {
      if (bytes.length !== size) {
        throw new InputError(`${subject(wireSchema)} must be ${size} bytes long, not ${bytes.length}.`);
      }
      scratch.set(bytes);
      return read(data);
    },
  };
}

function integer32(kind: 'int32' | 'uint32'): Converter<number, unknown> {
  return fixedSize(
    kind,
    4,
    (data) => (kind === 'int32' ? data.getInt32(0, true) : data.getUint32(0, true)),
    (data, value) => data.setUint32(0, Number(exactInteger(value, kind, subject(kind))), true),
  );
}

function integer64(kind: 'int64' | 'uint64'): Converter<bigint, unknown> {
  return fixedSize(
    kind,
    8,
    (data) => (kind === 'int64' ? data.getBigInt64(0, true) : data.getBigUint64(0, true)),
    (data, value) => data.setBigUint64(0, exactInteger(value, kind, subject(kind)), true),
  );
}

export const FUNDAMENTAL: {
  readonly [Schema in keyof FundamentalTypes]: Converter<FundamentalTypes[Schema], unknown>;
} = {
  void: {
    wireSchema: 'void',
    encode: (value) => (value === undefined || value === null ? NO_BYTES : unfit('void', 'undefined', value)),
    decode: () => undefined,
  },
  bool: fixedSize(
    'bool',
    1,
    (data) => data.getUint8(0) !== 0,
    (data, value) =>
      data.setUint8(0, typeof value === 'boolean' ? Number(value) : unfit('bool', 'a boolean', value)),
  ),
  int32: integer32('int32'),
  uint32: integer32('uint32'),
  int64: integer64('int64'),
  uint64: integer64('uint64'),
  float: fixedSize(
    'float',
    4,
    (data) => data.getFloat32(0, true),
    (data, value) => data.setFloat32(0, realNumber(value, 'float', subject('float')), true),
  ),
  double: fixedSize(
    'double',
    8,
    (data) => data.getFloat64(0, true),
    (data, value) => data.setFloat64(0, realNumber(value, 'double', subject('double')), true),
  ),
  'ascii-string': {
    wireSchema: 'ascii-string',
    leastSize,
    encode: (value) =>
      typeof value === 'string' && isAscii(value)
        ? encodeUtf8(value)
        : unfit('ascii-string', 'ASCII text', value),
    decode: decodeUtf8,
  },
  'utf-8-string': {
    wireSchema: 'utf-8-string',
    leastSize,
    encode: (value) =>
      typeof value === 'string' ? encodeUtf8(value) : unfit('utf-8-string', 'a string', value),
    decode: decodeUtf8,
  },
  bytes: {
    wireSchema: 'bytes',
    encode: (value) => (value instanceof Uint8Array ? value : unfit('bytes', 'a Uint8Array', value)),
    decode: (bytes) => bytes,
  },
  scope: {
    wireSchema: 'scope',
    encode: (value) => encodeUtf8(parseScope(value as string)),
    decode: (bytes) => parseScope(decodeUtf8(bytes)),
  },
};
