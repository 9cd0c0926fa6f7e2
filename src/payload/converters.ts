import type { Type } from 'protobufjs';
import { describeValue, InputError } from '../errors.js';
import { checkedName } from '../event/scope.js';
import type { Converter } from './converter.js';
import { FUNDAMENTAL, type FundamentalTypes } from './fundamental.js';
import { messageType } from './message-type.js';

/** Picks a wire schema: by name, or by its converter, such as `SoundChunk`. */
export type PayloadType = keyof FundamentalTypes | (string & {}) | Converter<unknown, never>;

/** What listeners of a payload type receive. */
export type DataOf<Given> = Given extends keyof FundamentalTypes
  ? FundamentalTypes[Given]
  : Given extends Converter<infer Data, never>
    ? Data
    : unknown;

/** What informers of a payload type accept. */
export type InputOf<Given> = Given extends 'int64' | 'uint64'
  ? bigint | number
  : Given extends { encode(value: infer Input): Uint8Array }
    ? Input
    : DataOf<Given>;

/** The argument of a call. It is checked against a message type, unless its own type is `unknown`. */
export type ArgumentOf<Given, Value> = unknown extends Value
  ? Value
  : Given extends { create(fields: infer Fields): unknown }
    ? Fields
    : Value;

/** Leaves the bytes of a payload as they are. */
export function rawConverter(wireSchema: string): Converter<Uint8Array, unknown> {
  return {
    wireSchema,
    decode: (bytes) => bytes,
    encode(value) {
      if (value instanceof Uint8Array) return value;
      throw new InputError(
        `The wire schema "${wireSchema}" is unknown. Check its name, add it to the "types" option of ` +
          'connect(), or publish bytes that are already encoded.',
      );
    },
  };
}

function converterOfValue(value: unknown): Converter {
  if (value instanceof Uint8Array) return FUNDAMENTAL.bytes;
  if (typeof value === 'string') return FUNDAMENTAL['utf-8-string'];
  if (typeof value === 'number') return FUNDAMENTAL.double;
  if (typeof value === 'bigint') return FUNDAMENTAL.int64;
  if (typeof value === 'boolean') return FUNDAMENTAL.bool;
  if (value === undefined || value === null) return FUNDAMENTAL.void;
  const { $type } = value as { $type?: Type };
  if ($type?.fieldsArray) return messageType<unknown>($type);
  throw new InputError(
    `No wire schema fits ${describeValue(value)}. Send a string (JSON.stringify makes one), number, bigint, ` +
      'boolean, Uint8Array or protobuf message, or name a message type with the "type" option.',
  );
}

/** The wire schemas that one bus can decode. */
export class Converters {
  readonly #bySchema = new Map<string, Converter>(Object.entries(FUNDAMENTAL));

  constructor(types: Iterable<Converter<unknown, never>> = []) {
    for (const type of types) this.#bySchema.set(type.wireSchema, this.resolve(type));
  }

  /** An unknown name gives a converter that passes bytes through. */
  resolve(type: PayloadType): Converter {
    if (typeof type === 'string')
      return this.#bySchema.get(type) ?? rawConverter(checkedName(type, 'wire schema'));
    if (typeof type?.wireSchema === 'string') {
      checkedName(type.wireSchema, 'wire schema');
      return type as Converter;
    }
    throw new InputError(
      'A payload type is a schema name or a converter. Wrap a protobufjs type in messageType().',
    );
  }

  /** The converter that `type` names, or else the one that the value implies. */
  forValue(value: unknown, type: PayloadType | undefined): Converter {
    return type === undefined ? converterOfValue(value) : this.resolve(type);
  }

  /** The payload's value, or its bytes if the schema is unknown. Throws if the bytes do not fit. */
  decode(wireSchema: string, payload: Uint8Array): unknown {
    const converter = this.#bySchema.get(wireSchema);
    return converter ? converter.decode(payload) : payload;
  }
}
