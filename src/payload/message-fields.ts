// protobufjs encodes a wrong or out-of-range value as something else, and decodes 64-bit integers
// as Long objects, or in map keys as raw bytes. These two passes make its messages exact in both directions.
import type { Enum, Field, MapField, Message, Type } from 'protobufjs';
import { NO_BYTES } from '../bytes.js';
import { describeValue, InputError } from '../errors.js';
import { exactInteger, type IntegerKind, realNumber } from './numbers.js';
import { isClosed, isMessageType } from './reflection.js';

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

const DECIMAL = /^-?\d{1,20}$/;

/** Not an array, a Map or the like, whose content `Object.entries` would miss or misread. */
const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value);
const isEmptyArray = (value: unknown): boolean => Array.isArray(value) && value.length === 0;
const isLong = (value: unknown): value is Long => isObject(value) && 'low' in value && 'high' in value;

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
  if (typeof value !== 'string') {
    const number = checkedInteger(value, 'int32', subject) as number;
    if (number in type.valuesById || !isClosed(type)) return number;
  } else if (Object.hasOwn(type.values, value)) return type.values[value];
  const names = Object.keys(type.values).join(', ');
  throw new InputError(`${subject} must be one of ${names}, not ${describeValue(value)}.`);
}

/** protobufjs decodes a 64-bit key to eight characters, one a byte. */
function decodedKey(field: Field, key: string): string {
  const kind = INTEGER_KINDS[(field as unknown as MapField).keyType];
  if (!kind?.endsWith('64') || key.length !== 8) return key;
  const bits = [...key].reduceRight((sum, byte) => (sum << 8n) | BigInt(byte.charCodeAt(0)), 0n);
  return String(kind === 'int64' ? BigInt.asIntN(64, bits) : bits);
}

function checkedKey(field: Field, key: string): string {
  const { keyType } = field as unknown as MapField;
  const subject = `A key of ${field.fullName}`;
  if (keyType === 'bool' && !/^(?:true|false|1|0)$/.test(key))
    throw new InputError(`${subject} must be true or false, not ${describeValue(key)}.`);
  const kind = INTEGER_KINDS[keyType];
  if (!kind) return key;
  const text = DECIMAL.test(key) ? key : decodedKey(field, key);
  return String(exactInteger(DECIMAL.test(text) ? BigInt(text) : text, kind, subject));
}

/** The commonest values, which need none of the bigints and names that the full check makes. */
function isPlainlyFit({ type, resolvedType }: Field, value: unknown): boolean {
  if (typeof value !== 'number') return type === 'bytes' && value instanceof Uint8Array;
  if (type === 'float' || type === 'double') return Number.isFinite(Math.fround(value));
  if (!Object.is(value & 0x7fffffff, value)) return false;
  if (resolvedType) return !isMessageType(resolvedType) && value in resolvedType.valuesById;
  return type === 'uint32' || type === 'int32';
}

function checkedValue(field: Field, value: unknown): unknown {
  if (isPlainlyFit(field, value)) return value;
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

type KeyConversion = (field: Field, key: string) => string;

function mapValues(
  field: Field,
  content: unknown,
  convert: (value: unknown) => unknown,
  convertKey: KeyConversion,
): unknown {
  if (!field.map && !field.repeated) return convert(content);
  if (field.map && isObject(content)) {
    return Object.fromEntries(
      Object.entries(content).map(([key, value]) => [convertKey(field, key), convert(value)]),
    );
  }
  if (field.repeated && (Array.isArray(content) || ArrayBuffer.isView(content))) {
    return Array.from(content as ArrayLike<unknown>, convert);
  }
  throw new InputError(`${field.fullName} must be ${field.map ? 'a plain object' : 'an array'}.`);
}

function checkPresence(type: Type, message: Fields): void {
  const missing = type.fieldsArray.find(({ required, name }) => required && !Object.hasOwn(message, name));
  if (missing) throw new InputError(`${type.fullName} needs its required field "${missing.name}".`);
  for (const { oneof } of type.oneofsArray) {
    const given = oneof.filter((name) => Object.hasOwn(message, name));
    if (given.length > 1) throw new InputError(`${type.fullName} takes only one of ${given.join(', ')}.`);
  }
}

/** A copy that protobufjs encodes faithfully. Throws on a missing, unknown or unfit field. */
export function checkedFields(type: Type, input: unknown): Fields {
  if (!isObject(input)) {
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
    message[name] = mapValues(field, content, (value) => checkedValue(field, value), checkedKey);
  }
  checkPresence(type, message);
  return message;
}

/** protobufjs's own `toJSON` throws on a bigint. This one gives the same form, with 64-bit integers as text. */
function toJSON(this: Message): unknown {
  const plain = this.$type.toObject(this, { enums: String, bytes: String, json: true });
  const isInteger = (value: unknown): boolean =>
    typeof value === 'bigint' || (isObject(value) && value.__isLong__ === true);
  return JSON.parse(JSON.stringify(plain, (_, value) => (isInteger(value) ? String(value) : value)));
}

/** Replaces, in place, each 64-bit field's Long with a bigint, defaults included. */
function withBigInts(type: Type, message: Fields, convertKey: KeyConversion): Fields {
  for (const field of type.fieldsArray) {
    const { name, resolvedType } = field;
    const kind = INTEGER_KINDS[field.type];
    const present = Object.hasOwn(message, name);
    const isNested = isMessageType(resolvedType);
    if (field.map || (isNested ? present : kind?.endsWith('64'))) {
      const prototype = Object.getPrototypeOf(message) as Fields;
      if (prototype.toJSON !== toJSON) Object.defineProperty(prototype, 'toJSON', { value: toJSON });
      const holder = present ? message : prototype;
      const convert = (value: unknown): unknown => {
        if (isNested) return withBigInts(resolvedType, value as Fields, convertKey);
        return kind && isLong(value) ? longToBigInt(value, kind) : value;
      };
      holder[name] = mapValues(field, holder[name], convert, convertKey);
    } else if (!present && field.type === 'bytes' && isEmptyArray(message[name]) && !field.repeated) {
      // protobufjs makes an array of a default that is empty.
      (Object.getPrototypeOf(message) as Fields)[name] = NO_BYTES;
    }
  }
  return message;
}

export const createMessage = (type: Type, input: unknown): Fields =>
  withBigInts(type, checkedFields(type, input), (_, key) => key);

export const decodeMessage = (type: Type, bytes: Uint8Array): Fields =>
  withBigInts(type, type.decode(bytes) as unknown as Fields, decodedKey);
