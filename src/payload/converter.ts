/** Translates between the payload bytes of one wire schema and a value. */
export interface Converter<Data = unknown, Input = Data> {
  /** The name by which events announce this type. */
  readonly wireSchema: string;
  /** Throws if the value does not fit the schema. */
  encode(value: Input): Uint8Array;
  /** @internal Bytes that `encode` would give at least, found without copying. */
  leastSize?(value: unknown): number;
  /** Throws if the bytes are not a value of the schema. The result may share memory with them. */
  decode(bytes: Uint8Array): Data;
}

/** A shorter text may be the name of an enum's value, which takes less room than that. */
const LONG_TEXT = 1024;

/** @internal Adds up the long texts and the arrays in a value, or in the messages that it holds. */
export function leastSize(value: unknown, depth = 4): number {
  if (typeof value === 'string') return value.length < LONG_TEXT ? 0 : value.length;
  if (typeof value !== 'object' || value === null || depth === 0) return 0;
  const items = value as ArrayLike<unknown>;
  if (Symbol.iterator in value && typeof items[0] === 'number') return items.length;
  return Object.values(items).reduce((sum: number, item) => sum + leastSize(item, depth - 1), 0);
}
