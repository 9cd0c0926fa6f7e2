// protobufjs's own toDescriptor lists no imports and misnames map entries, which protoc and the C++ and
// Python runtimes refuse.
import { basename } from 'node:path';
import protobuf, { type Enum, type Field, type MapField, type ReflectionObject, type Type } from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';
import {
  type Definition,
  isEnum,
  isMessageType,
  isProto3,
  isProto3Optional,
  outermost,
  protoNameOf,
} from '../../payload/reflection.js';

type Syntax = 'proto2' | 'proto3';
type Proto = Record<string, unknown>;

interface ProtoFile {
  readonly name: string;
  readonly package: string;
  readonly definitions: Definition[];
  readonly imports: Set<ProtoFile>;
}

const SPECIAL_DEFAULTS: Record<string, string> = { Infinity: 'inf', '-Infinity': '-inf', NaN: 'nan' };

/** Extensions are left out; readers keep them as unknown fields. */
const ownFields = (type: Type): Field[] =>
  type.fieldsArray.filter((field) => !field.declaringField).map((field) => field.resolve() as Field);

function references(node: ReflectionObject): Definition[] {
  if (!isMessageType(node)) return [];
  const direct = ownFields(node).flatMap(({ resolvedType }) => resolvedType ?? []);
  return [...direct, ...node.nestedArray.flatMap(references)];
}

function valueType({ resolvedType, type, delimited }: Field): Proto {
  if (!resolvedType) return { type: `TYPE_${type.toUpperCase()}` };
  const kind = isEnum(resolvedType) ? 'ENUM' : delimited ? 'GROUP' : 'MESSAGE';
  return { type: `TYPE_${kind}`, typeName: resolvedType.fullName };
}

const entryName = (field: Field): string =>
  `${protoNameOf(field).replace(/(?:^|_+)(.?)/g, (_, letter: string) => letter.toUpperCase())}Entry`;

function mapEntry(field: Field): Proto {
  const keyType = `TYPE_${(field as unknown as MapField).keyType.toUpperCase()}`;
  return {
    name: entryName(field),
    field: [
      { name: 'key', number: 1, label: 'LABEL_OPTIONAL', type: keyType },
      { name: 'value', number: 2, label: 'LABEL_OPTIONAL', ...valueType(field) },
    ],
    options: { mapEntry: true },
  };
}

function defaultValue({ options, type, typeDefault }: Field): string | undefined {
  if (options?.default === undefined) return undefined;
  const text = Object.is(options.default, -0) ? '-0' : String(options.default);
  if (type === 'bytes')
    return [...(typeDefault as Uint8Array)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return type === 'string' ? text : (SPECIAL_DEFAULTS[text] ?? text);
}

function fieldProto(field: Field, owner: Type, oneofs: unknown[], syntax: Syntax): Proto {
  const common = { name: protoNameOf(field), number: field.id };
  if (field.map) {
    const typeName = `${owner.fullName}.${entryName(field)}`;
    return { ...common, label: 'LABEL_REPEATED', type: 'TYPE_MESSAGE', typeName };
  }
  const packable = field.repeated && (isEnum(field.resolvedType) || field.type in protobuf.types.packed);
  return {
    ...common,
    ...valueType(field),
    label: field.repeated ? 'LABEL_REPEATED' : field.required ? 'LABEL_REQUIRED' : 'LABEL_OPTIONAL',
    defaultValue: defaultValue(field),
    oneofIndex: field.partOf ? oneofs.indexOf(field.partOf) : undefined,
    proto3Optional: (syntax === 'proto3' && isProto3Optional(field)) || undefined,
    options: packable ? { packed: field.packed } : undefined,
  };
}

function enumProto({ name, values }: Enum): Proto {
  const value = Object.entries(values).map(([name, number]) => ({ name, number }));
  const allowAlias = new Set(Object.values(values)).size < value.length;
  return { name, value, options: allowAlias ? { allowAlias } : undefined };
}

function messageProto(type: Type, syntax: Syntax): Proto {
  const fields = ownFields(type);
  // The oneofs that stand for proto3's `optional` must come last.
  const oneofs = type.oneofsArray.toSorted(
    (a, b) => Number(a.fieldsArray.some(isProto3Optional)) - Number(b.fieldsArray.some(isProto3Optional)),
  );
  return {
    name: type.name,
    field: fields.map((field) => fieldProto(field, type, oneofs, syntax)),
    oneofDecl: oneofs.map(({ name }) => ({
      name: name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
    })),
    nestedType: [
      ...type.nestedArray.filter(isMessageType).map((nested) => messageProto(nested, syntax)),
      ...fields.filter(({ map }) => map).map(mapEntry),
    ],
    enumType: type.nestedArray.filter(isEnum).map(enumProto),
  };
}

/**
 * One descriptor for each source file, named by its package so that no local path is kept. Definitions
 * without a source file, such as the bundled ones, share one with the rest of their package.
 */
function fileOf(definition: Definition, files: Map<string, ProtoFile>): ProtoFile {
  const packageName = definition.parent?.fullName.slice(1) ?? '';
  const source = definition.filename ?? packageName;
  const known = files.get(source);
  if (known) return known;
  const stem = [
    ...packageName.split('.').filter(Boolean),
    basename(definition.filename ?? 'types', '.proto'),
  ].join('/');
  const isTaken = [...files.values()].some(({ name }) => name === `${stem}.proto`);
  const name = isTaken ? `${stem}~${files.size}.proto` : `${stem}.proto`;
  const file: ProtoFile = { name, package: packageName, definitions: [], imports: new Set() };
  files.set(source, file);
  return file;
}

/** A file of an edition is described as proto2, whose enums protoc lets no proto3 file use. */
const usesOtherEnums = (definition: Definition): boolean =>
  isProto3(definition) && references(definition).some((used) => isEnum(used) && !isProto3(outermost(used)));

function importsFirst(files: Iterable<ProtoFile>, seen = new Set<ProtoFile>()): ProtoFile[] {
  return [...files].flatMap((file) =>
    seen.has(file) ? [] : [...importsFirst(file.imports, seen.add(file)), file],
  );
}

/** An encoded `google.protobuf.FileDescriptorSet` of the type and all that it uses, imports first. */
export function descriptorSet(type: Type): Uint8Array {
  const files = new Map<string, ProtoFile>();
  const definitions = new Set<Definition>([outermost(type)]);
  for (const definition of definitions) {
    const file = fileOf(definition, files);
    file.definitions.push(definition);
    for (const used of references(definition).map(outermost)) {
      definitions.add(used);
      if (fileOf(used, files) !== file) file.imports.add(fileOf(used, files));
    }
  }
  const allProto2 = [...definitions].some(usesOtherEnums);
  const file = importsFirst(files.values()).map(({ definitions: members, imports, ...head }) => {
    const syntax = !allProto2 && isProto3(members[0]) ? 'proto3' : 'proto2';
    return {
      ...head,
      syntax,
      dependency: [...imports].map(({ name }) => name),
      messageType: members.filter(isMessageType).map((member) => messageProto(member, syntax)),
      enumType: members.filter(isEnum).map(enumProto),
    };
  });
  return descriptor.FileDescriptorSet.encode(descriptor.FileDescriptorSet.fromObject({ file })).finish();
}
