import protobuf from 'protobufjs';
import { type MessageType, messageType } from './message-type.js';
import { descendants, isMessageType, isProto3Optional } from './reflection.js';

export type { MessageType };

/**
 * What the modules of `rsb types` are built on. It takes definitions in protobufjs's JSON form, and gives
 * a function that finds a message type by its full name. An absent `optional` field of proto3 reads as null.
 */
export function messageTypesFrom(
  definitions: object,
): <Message, Input>(name: string) => MessageType<Message, Input> {
  const root = protobuf.Root.fromJSON(definitions);
  // protobufjs does so itself, except for enums and 64-bit integers.
  for (const { fieldsArray } of descendants(root).filter(isMessageType)) {
    for (const field of fieldsArray.filter(isProto3Optional)) field.defaultValue = null;
  }
  return (name) => messageType(root.lookupType(name));
}
