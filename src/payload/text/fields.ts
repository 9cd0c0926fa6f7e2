import type { Field, Type } from 'protobufjs';

/** The field's name in its .proto file. In decoded messages it is camel-cased. */
export const protoNameOf = (field: Field): string => field.protoName ?? field.name;

/** The type of a field, or of a map's values, if that is a message. */
export const messageTypeOf = ({ resolvedType }: Field): Type | undefined =>
  resolvedType && 'fieldsArray' in resolvedType ? resolvedType : undefined;
