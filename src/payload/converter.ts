/** Translates between the payload bytes of one wire schema and a value. */
export interface Converter<Data = unknown, Input = Data> {
  /** The name by which events announce this type. */
  readonly wireSchema: string;
  /** Throws if the value does not fit the schema. */
  encode(value: Input): Uint8Array;
  /** Throws if the bytes are not a value of the schema. The result may share memory with them. */
  decode(bytes: Uint8Array): Data;
}
