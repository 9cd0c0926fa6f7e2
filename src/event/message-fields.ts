// protobufjs encodes a wrong or out-of-range value as something else, and decodes 64-bit integers
// as Long objects. These two passes make its messages exact in both directions.
import type { Enum, Field, Type } from 'protobufjs';
import { InputError } from '../errors.js';
import { describeValue, exactInteger, type IntegerKind, realNumber } from './numbers.js';

export type Fields = Record<string, unknown>;

interface Long {
  low: number;
  high: number;
}

const INTEGER_KINDS: Record<string, IntegerKind | undefined> = {
  int32: 'int32',
  sint32: 'int32',
  sfixed32: 'int32',
  uint32: 'uint32',
  fixed32: 'uint32',
  int64: 'int64',
  sint64: 'int64',
  sfixed64: 'int64',
  uint64: 'uint64',
  fixed64: 'uint64',
};

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const isLong = (value: unknown): value is Long => isObject(value) && 'low' in value && 'high' in value;
// Tested by shape, because a user's types may come from another copy of protobufjs.
const isMessageType = (type: Type | Enum | null): type is Type => type !== null && 'fieldsArray' in type;

function longToBigInt({ low, high }: Long, kind: IntegerKind): bigint {
  const bits = (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
  return kind === 'int64' ? BigInt.asIntN(64, bits) : bits;
}

function checkedInteger(value: unknown, kind: IntegerKind, subject: string): number | Long {
  const exact = exactInteger(isLong(value) ? longToBigInt(value, kind) : value, kind, subject);
  if (kind.endsWith('32')) return Number(exact);
  return { low: Number(BigInt.asIntN(32, exact)), high: Number(BigInt.asIntN(32, exact >> 32n)) };
}

function checkedEnum(type: Enum, value: unknown, subject: string): number {
  if (typeof value !== 'string') return checkedInteger(value, 'int32', subject) as number;
  if (Object.hasOwn(type.values, value)) return type.values[value];
  throw new InputError(`${subject} must be one of ${Object.keys(type.values).join(', ')}, not "${value}".`);
}

function checkedValue(field: Field, value: unknown): unknown {
  const { resolvedType, type, fullName: subject } = field;
  if (isMessageType(resolvedType)) return checkedFields(resolvedType, value);
  if (resolvedType) return checkedEnum(resolvedType, value, subject);
  const integerKind = INTEGER_KINDS[type];
  if (integerKind) return checkedInteger(value, integerKind, subject);
  if (type === 'float' || type === 'double') return realNumber(value, type, subject);
  const expected = { bool: 'boolean', string: 'string' }[type];
  if (expected ? typeof value === expected : value instanceof Uint8Array) return value;
  throw new InputError(`${subject} must be a ${expected ?? 'Uint8Array'}, not ${describeValue(value)}.`);
}

function mapValues(field: Field, content: unknown, convert: (value: unknown) => unknown): unknown {
  if (!field.map && !field.repeated) return convert(content);
  if (field.map && isObject(content)) {
    return Object.fromEntries(Object.entries(content).map(([key, value]) => [key, convert(value)]));
  }
  if (field.repeated && (Array.isArray(content) || ArrayBuffer.isView(content))) {
    return Array.from(content as ArrayLike<unknown>, convert);
  }
  throw new InputError(`${field.fullName} must be ${field.map ? 'an object' : 'an array'}.`);
}

/** A copy that protobufjs encodes faithfully. Throws on a missing, unknown or unfit field. */
export function checkedFields(type: Type, input: unknown): Fields {
  if (!isObject(input) || ArrayBuffer.isView(input)) {
    throw new InputError(
      `A ${type.fullName} must be an object with its fields, not ${describeValue(input)}.`,
    );
  }
  const message = type.create() as unknown as Fields;
  for (const [name, content] of Object.entries(input)) {
    if (content === undefined || content === null) continue;
    if (!Object.hasOwn(type.fields, name)) {
      const names = Object.keys(type.fields).join(', ');
      throw new InputError(`${type.fullName} has no field "${name}". Its fields are: ${names}.`);
    }
    const field = type.fields[name].resolve() as Field;
    message[name] = mapValues(field, content, (value) => checkedValue(field, value));
  }
  const missing = type.fieldsArray.find(({ required, name }) => required && !Object.hasOwn(message, name));
  if (missing) throw new InputError(`${type.fullName} needs its required field "${missing.name}".`);
  return message;
}

/** Replaces, in place, each 64-bit field's Long with a bigint, defaults included. */
export function withBigInts(type: Type, message: Fields): Fields {
  for (const field of type.fieldsArray) {
    const { name, resolvedType } = field;
    const kind = INTEGER_KINDS[field.type];
    const present = Object.hasOwn(message, name);
    if (isMessageType(resolvedType)) {
      if (present) mapValues(field, message[name], (value) => withBigInts(resolvedType, value as Fields));
    } else if (kind?.endsWith('64')) {
      const holder = present ? message : (Object.getPrototypeOf(message) as Fields);
      const convert = (value: unknown): unknown => (isLong(value) ? longToBigInt(value, kind) : value);
      holder[name] = mapValues(field, holder[name], convert);
    }
  }
  return message;
}
