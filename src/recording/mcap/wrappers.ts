// Other tools know protobuf but not RSB's fundamental schemas. With a tag in front, the unchanged bytes
// of such a payload are a protobuf message with the one field `value`.
import protobuf, { type IField, type Type } from 'protobufjs';
import { allocate } from '../../bytes.js';
import { WireReader } from '../../wire/wire-reader.js';
import { fieldSize, WireWriter } from '../../wire/wire-writer.js';

export interface Wrapper {
  readonly type: Type;
  /** Undefined if the payload is not one of this schema. */
  wrap(payload: Uint8Array): Uint8Array | undefined;
  unwrap(message: Uint8Array): Uint8Array;
}

const namespace = new protobuf.Root().define('rsb.recording');
const reader = new WireReader();
const writer = new WireWriter();

function messageOfOne(name: string, fieldType?: string): Type {
  const fields: Record<string, IField> = fieldType ? { value: { id: 1, type: fieldType } } : {};
  const type = protobuf.Type.fromJSON(name, { edition: 'proto2', fields });
  namespace.add(type);
  return type;
}

function fixed(name: string, fieldType: string, size: 1 | 4 | 8): Wrapper {
  const tag = Uint8Array.of((1 << 3) | { 1: 0, 4: 5, 8: 1 }[size]);
  const fits = (payload: Uint8Array): boolean => payload.length === size && (size > 1 || payload[0] < 0x80);
  return {
    type: messageOfOne(name, fieldType),
    wrap: (payload) => (fits(payload) ? Buffer.concat([tag, payload]) : undefined),
    unwrap: (message) => message.subarray(1),
  };
}

function delimited(name: string, fieldType: string): Wrapper {
  return {
    type: messageOfOne(name, fieldType),
    wrap(payload) {
      const message = allocate(fieldSize(payload.length));
      writer.moveTo(message, 0);
      writer.field((1 << 3) | 2, payload);
      return message;
    },
    unwrap(message) {
      reader.moveTo(message, 1);
      const end = reader.fieldEnd(message.length);
      return message.subarray(reader.position, end);
    },
  };
}

const text = delimited('Text', 'string');

/** By wire schema. */
export const WRAPPERS: ReadonlyMap<string, Wrapper> = new Map<string, Wrapper>([
  [
    'void',
    {
      type: messageOfOne('Void'),
      wrap: (payload) => (payload.length === 0 ? payload : undefined),
      unwrap: (message) => message,
    },
  ],
  ['bool', fixed('Bool', 'bool', 1)],
  ['int32', fixed('Int32', 'sfixed32', 4)],
  ['uint32', fixed('Uint32', 'fixed32', 4)],
  ['int64', fixed('Int64', 'sfixed64', 8)],
  ['uint64', fixed('Uint64', 'fixed64', 8)],
  ['float', fixed('Float', 'float', 4)],
  ['double', fixed('Double', 'double', 8)],
  ['ascii-string', text],
  ['utf-8-string', text],
  ['scope', text],
  ['bytes', delimited('Bytes', 'bytes')],
]);
