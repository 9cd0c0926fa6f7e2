import type { Type } from 'protobufjs';
import { InputError, messageOf } from '../errors.js';
import { type Converter, leastSize } from './converter.js';
import { checkedFields, createMessage, decodeMessage } from './message-fields.js';

/**
 * A protobuf message type. In its messages, fields are camel-cased, 64-bit integers are bigints and
 * enums are numbers. An absent field reads as its default, and `Object.hasOwn` tells the two apart.
 */
export interface MessageType<Message = object, Input = Message> extends Converter<Message, Input> {
  /** Makes a message that carries its type, so that it can be published without naming one. */
  create(fields: Input): Message;
  /** The protobufjs reflection of the type. */
  readonly reflection: Type;
}

const known = new WeakMap<Type, MessageType>();

function wrap(type: Type): MessageType {
  return {
    wireSchema: type.fullName,
    reflection: type,
    leastSize,
    create: (fields) => createMessage(type, fields),
    encode: (fields) => type.encode(checkedFields(type, fields)).finish(),
    decode(bytes) {
      try {
        return decodeMessage(type, bytes);
      } catch (cause) {
        throw new InputError(`The payload is not a valid ${type.fullName}: ${messageOf(cause)}.`, { cause });
      }
    },
  };
}

/** The converter for a type loaded with protobufjs. */
export function messageType<Message = Record<string, unknown>, Input = Message>(
  type: Type,
): MessageType<Message, Input> {
  if (!known.has(type)) known.set(type, wrap(type));
  return known.get(type) as MessageType<Message, Input>;
}
