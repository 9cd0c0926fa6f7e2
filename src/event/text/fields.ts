import type { Field, MapField, Type } from 'protobufjs';

/** The field's name in its .proto file. In decoded messages it is camel-cased. */
export const protoNameOf = (field: Field): string => field.protoName ?? field.name;

/** The type of a field, or of a map's values, if that is a message. */
export const messageTypeOf = ({ resolvedType }: Field): Type | undefined =>
  resolvedType && 'fieldsArray' in resolvedType ? resolvedType : undefined;

/** The key of a decoded map as text. protobufjs keeps a 64-bit key as eight characters, one a byte. */
export function mapKeyText(field: Field, key: string): string {
  const { keyType } = field as unknown as MapField;
  if (!keyType.endsWith('64') || key.length !== 8) return key;
  const bits = [...key].reduceRight((sum, byte) => (sum << 8n) | BigInt(byte.charCodeAt(0)), 0n);
  return String(/^(?:uint|fixed)/.test(keyType) ? bits : BigInt.asIntN(64, bits));
}
