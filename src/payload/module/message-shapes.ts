// The TypeScript types of a message: as it is decoded, and as it is given to be encoded.
import type { Field, OneOf, Type } from 'protobufjs';
import { isEnum, isMessageType, isProto3Optional } from '../reflection.js';
import type { ExportNames } from './export-names.js';

const SCALARS: Record<string, string> = { string: 'string', bool: 'boolean', bytes: 'Uint8Array' };
/** The compiler multiplies the choices of all oneofs out. Past this, only encoding checks them. */
const MAX_ONEOF_COMBINATIONS = 256;
/** Against an interface without members, the compiler would let any field pass. */
const NO_FIELDS = '  readonly $type?: unknown;';

export function docComment(comment: string | null | undefined, indent = ''): string {
  return comment ? `${indent}/** ${comment.replace(/\s+/g, ' ').replaceAll('*/', '* /')} */\n` : '';
}

/** An extension's name has dots. */
const property = (name: string): string => (/^\w+$/.test(name) ? name : `'${name}'`);
const realOneofs = (type: Type): OneOf[] =>
  type.oneofsArray.filter(({ fieldsArray }) => !fieldsArray.some(isProto3Optional));
const body = (members: string[]): string => `{\n${members.join('\n') || NO_FIELDS}\n}`;

function valueType({ resolvedType, type }: Field, names: ExportNames, isInput: boolean): string {
  if (isMessageType(resolvedType) || isEnum(resolvedType))
    return isInput ? names.inputOf(resolvedType) : names.of(resolvedType);
  if (type.endsWith('64')) return isInput ? 'bigint | number' : 'bigint';
  return SCALARS[type] ?? 'number';
}

function decodedType(field: Field, names: ExportNames): string {
  const type = valueType(field, names, false);
  if (field.map) return `{ [key: string]: ${type} }`;
  if (field.repeated) return `${type}[]`;
  const mayBeNull = isMessageType(field.resolvedType) ? !field.required : isProto3Optional(field);
  return mayBeNull ? `${type} | null` : type;
}

function inputType(field: Field, names: ExportNames): string {
  const type = valueType(field, names, true);
  if (field.map) return `{ readonly [key: string]: ${type} }`;
  if (field.repeated) return type.includes('|') ? `readonly (${type})[]` : `readonly ${type}[]`;
  return field.required ? type : `${type} | null`;
}

function inputMember(field: Field, names: ExportNames): string {
  const { name, comment, required } = field;
  // To the compiler, an object that leaves out a field such as `constructor` still has one.
  const inherited = !required && name in Object.prototype ? ` | {}['${name}']` : '';
  const type = `${inputType(field, names)}${inherited}`;
  return `${docComment(comment, '  ')}  ${property(name)}${required ? '' : '?'}: ${type};`;
}

function decodedShape(type: Type, names: ExportNames): string {
  const fields = type.fieldsArray.map(
    (field) => `${docComment(field.comment, '  ')}  ${property(field.name)}: ${decodedType(field, names)};`,
  );
  const choices = realOneofs(type).map(({ name, oneof, comment }) => {
    const members = oneof.map((member) => `'${member}'`).join(' | ');
    return `${docComment(comment || 'Names the field that is set.', '  ')}  readonly ${name}: ${members} | undefined;`;
  });
  return `${docComment(type.comment)}export interface ${names.of(type)} ${body([...fields, ...choices])}`;
}

function atMostOne({ oneof }: OneOf): string {
  const without = (chosen: string): string[] =>
    oneof.filter((name) => name !== chosen).map((name) => `${name}?: null`);
  return `(${oneof.map((chosen) => `{ ${without(chosen).join('; ')} }`).join(' | ')})`;
}

function inputShape(type: Type, names: ExportNames): string {
  const fields = body(type.fieldsArray.map((field) => inputMember(field, names)));
  const oneofs = realOneofs(type).filter(({ oneof }) => oneof.length > 1);
  const combinations = oneofs.reduce((product, { oneof }) => product * oneof.length, 1);
  if (combinations === 1 || combinations > MAX_ONEOF_COMBINATIONS)
    return `export interface ${names.inputOf(type)} ${fields}`;
  // A decoded message reads a default for every member of a oneof, and may still be sent on.
  return `export type ${names.inputOf(type)} = ${names.of(type)} | (${[fields, ...oneofs.map(atMostOne)].join(' & ')});`;
}

export const messageShapes = (type: Type, names: ExportNames): string =>
  `${decodedShape(type, names)}\n${inputShape(type, names)}`;
