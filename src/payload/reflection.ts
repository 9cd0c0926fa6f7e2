// Questions about protobufjs's reflection objects. They go by shape, because a user's types may come
// from another copy of protobufjs. Only this file reads its private members: check them against any
// version that package.json is to allow.
import type { Enum, Field, NamespaceBase, ReflectionObject, Type } from 'protobufjs';

export type Definition = Type | Enum;

interface PrivateMembers {
  _edition?: string | null;
  _features?: { enum_type?: string };
}

export const isMessageType = (node: ReflectionObject | null): node is Type =>
  node !== null && 'fieldsArray' in node;

export const isEnum = (node: ReflectionObject | null): node is Enum => node !== null && 'valuesById' in node;

export const isField = (node: ReflectionObject): node is Field => 'partOf' in node;

/** A receiver skips an unlisted number of such an enum (any in proto2), and reads the default instead. */
export const isClosed = (type: Enum): boolean => (type as PrivateMembers)._features?.enum_type === 'CLOSED';

/** Whether a top-level definition comes from a file with `syntax = "proto3"`. */
export const isProto3 = (definition: Definition): boolean =>
  (definition as PrivateMembers)._edition === 'proto3';

/** protobufjs puts such a field into a oneof of its own, as protoc does. */
export const isProto3Optional = (field: Field): boolean => Boolean(field.options?.proto3_optional);

/** The field's name in its .proto file. In decoded messages it is camel-cased. */
export const protoNameOf = (field: Field): string => field.protoName ?? field.name;

/** The type of a field, or of a map's values, if that is a message. */
export const messageTypeOf = ({ resolvedType }: Field): Type | undefined =>
  isMessageType(resolvedType) ? resolvedType : undefined;

/** The top-level definition that holds a nested one. */
export const outermost = <Node extends ReflectionObject>(node: Node): Node | Type =>
  isMessageType(node.parent) ? outermost(node.parent) : node;

/** Every package, definition and extension below a node, parents first. */
export const descendants = (node: ReflectionObject): ReflectionObject[] =>
  ((node as NamespaceBase).nestedArray ?? []).flatMap((nested) => [nested, ...descendants(nested)]);
