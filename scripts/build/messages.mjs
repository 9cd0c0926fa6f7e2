// Turns proto/ into one TypeScript module: the descriptors, an interface and a converter per message.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { filesBelow } from './files.mjs';

export const inputs = ['proto'];
export const outputs = ['src/payload/generated/messages.ts'];

function fieldType(field, suffix) {
  const { resolvedType, type } = field;
  if (resolvedType instanceof protobuf.Type) return resolvedType.name + suffix;
  if (resolvedType) return resolvedType.name;
  if (type.endsWith('64')) return suffix ? 'bigint | number' : 'bigint';
  return { string: 'string', bool: 'boolean', bytes: 'Uint8Array' }[type] ?? 'number';
}

const doc = ({ comment }) => (comment ? `/** ${comment.replaceAll('\n', ' ')} */\n` : '');

function decodedField(field) {
  const type = fieldType(field, '');
  if (field.repeated) return `${doc(field)}${field.name}: ${type}[];`;
  const mayBeAbsent = field.resolvedType instanceof protobuf.Type && !field.required;
  return `${doc(field)}${field.name}: ${type}${mayBeAbsent ? ' | null' : ''};`;
}

function initialField(field) {
  const type = fieldType(field, 'Fields');
  if (field.repeated) return `${field.name}?: readonly (${type})[];`;
  return field.required ? `${field.name}: ${type};` : `${field.name}?: ${type} | null;`;
}

function messageSource(type) {
  const { name, fieldsArray, fullName } = type;
  return `${doc(type)}export interface ${name} {\n${fieldsArray.map(decodedField).join('\n')}\n}
export interface ${name}Fields {\n${fieldsArray.map(initialField).join('\n')}\n}
export const ${name}: MessageType<${name}, ${name}Fields> = messageType(bundledRoot.lookupType('${fullName}'));`;
}

function enumSource({ name, values }) {
  return `export const ${name} = ${JSON.stringify({ ...values })} as const;
export type ${name} = (typeof ${name})[keyof typeof ${name}];`;
}

const descendants = (namespace) => (namespace.nestedArray ?? []).flatMap((n) => [n, ...descendants(n)]);

export function build() {
  const root = new protobuf.Root();
  for (const file of filesBelow('proto').filter((name) => name.endsWith('.proto'))) {
    protobuf.parse(readFileSync(file, 'utf8'), root, { alternateCommentMode: true });
  }
  root.resolveAll();
  const messages = descendants(root).filter((node) => node instanceof protobuf.Type);
  const enums = descendants(root).filter((node) => node instanceof protobuf.Enum);
  const source = [
    '// Generated from proto/ by scripts/build/messages.mjs.',
    "import protobuf from 'protobufjs';",
    "import { type MessageType, messageType } from '../message-type.js';",
    `export const bundledRoot = protobuf.Root.fromJSON(JSON.parse(${JSON.stringify(JSON.stringify(root))}));`,
    ...enums.map(enumSource),
    ...messages.map(messageSource),
    `export const bundledTypes: readonly MessageType[] = [${messages.map(({ name }) => name).join(', ')}];`,
  ];
  mkdirSync('src/payload/generated', { recursive: true });
  writeFileSync(outputs[0], `${source.join('\n\n')}\n`);
}
