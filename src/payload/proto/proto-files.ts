import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import protobuf, { type Field, type Root } from 'protobufjs';
import { messageOf } from '../../errors.js';
import { packagePath } from '../../files/package.js';
import { readTextFile } from '../../files/text.js';
import { type Definition, descendants, isEnum, isField, isMessageType, outermost } from '../reflection.js';
import { restoreDefault } from './exact-defaults.js';
import { isFile } from './proto-paths.js';
import { ProtoSource } from './proto-source.js';

const MAX_FILE_BYTES = 4 * 2 ** 20;
const MAX_FIELD_NUMBER = 2 ** 29 - 1;

export interface ProtoDefinitions {
  /** The messages and enums of the files and of their imports, nested ones included. */
  readonly all: Definition[];
  /** Those of the named files alone. */
  readonly own: Definition[];
}

/** RST's build makes `XCollection.proto` for a message that `X.proto` marks with `@create_collection`. */
interface Collection {
  /** The full name of the collection. */
  readonly name: string;
  readonly source: ProtoSource;
  /** The file of its element. */
  readonly origin: ProtoSource;
}

const ancestors = (path: string): string[] =>
  dirname(path) === path ? [] : [dirname(path), ...ancestors(dirname(path))];

/** The file that may stand in for a collection's file that does not exist. */
export const elementFileOf = (path: string): string => path.replace(/(?<=\w)Collection\.proto$/, '.proto');

function collectionOf(element: string, packageName: string | undefined, origin: ProtoSource): Collection {
  const name = `${element}Collection`;
  const head = packageName ? `package ${packageName};` : '';
  const text = `${head} message ${name} { repeated ${element} element = 1; }`;
  return {
    name: packageName ? `.${packageName}.${name}` : `.${name}`,
    source: new ProtoSource(join(dirname(origin.path), `${name}.proto`), text),
    origin,
  };
}

/** What protoc refuses and protobufjs lets pass, or refuses without a place. */
function faultOf(field: Field): string | undefined {
  if (field.id < 1 || field.id > MAX_FIELD_NUMBER)
    return `a field's number must be from 1 to ${MAX_FIELD_NUMBER}.`;
  if (field.extend && !field.extensionField) return `${field.extend} is not defined. Is an import missing?`;
  if (!(field.type in protobuf.types.basic)) {
    const type = field.parent?.lookup(field.type, [protobuf.Type, protobuf.Enum]);
    if (!type) return `the type ${field.type} is not defined. Check its name. Is an import missing?`;
    const name = field.options?.default;
    if (isEnum(type) && typeof name === 'string' && !Object.hasOwn(type.values, name))
      return `the default ${name} is not a value of ${type.name}.`;
  }
  try {
    restoreDefault(field);
    return undefined;
  } catch (error) {
    return `the default is unusable: ${messageOf(error)}.`;
  }
}

/** Reads .proto files, and all that they import, into one root. */
class ProtoReader {
  readonly #root: Root = new protobuf.Root();
  readonly #folders: readonly string[];
  /** By real path. */
  readonly #sources = new Map<string, ProtoSource>();
  readonly #wellKnown = new Set<string>();
  readonly #collections: Collection[] = [];

  constructor(folders: readonly string[]) {
    this.#folders = folders;
  }

  async read(path: string): Promise<ProtoSource> {
    const identity = path.startsWith('/dev/') ? path : realpathSync(path);
    const known = this.#sources.get(identity);
    if (known) return known;
    const source = new ProtoSource(path, await readTextFile(path, MAX_FILE_BYTES));
    this.#sources.set(identity, source);
    const { imports = [], weakImports = [], package: packageName } = source.parseInto(this.#root);
    this.#collections.push(...source.collected.map((name) => collectionOf(name, packageName, source)));
    for (const name of [...imports, ...weakImports]) {
      if (!(await this.#import(name, path)) && imports.includes(name)) {
        throw source.errorAtImport(name, `it imports ${name}, which was not found. Add its folder with -I.`);
      }
    }
    return source;
  }

  finish(named: readonly ProtoSource[]): ProtoDefinitions {
    const ownPaths = new Set(named.map(({ path }) => path));
    const defined = new Set(descendants(this.#root).map(({ fullName }) => fullName));
    for (const { name, source, origin } of this.#collections) {
      if (defined.has(name) || !defined.has(name.replace(/Collection$/, ''))) continue;
      source.parseInto(this.#root);
      if (ownPaths.has(origin.path)) ownPaths.add(source.path);
    }
    const nodes = descendants(this.#root);
    const fields = nodes.flatMap((node) => (isMessageType(node) ? node.fieldsArray : [node].filter(isField)));
    for (const field of fields.filter(({ declaringField }) => !declaringField)) this.#check(field);
    this.#root.resolveAll();
    const all = nodes.filter((node) => isMessageType(node) || isEnum(node));
    return { all, own: all.filter((node) => ownPaths.has(outermost(node).filename ?? '')) };
  }

  #check(field: Field): void {
    const fault = faultOf(field);
    if (!fault) return;
    const source = [...this.#sources.values()].find(({ path }) => path === field.filename);
    throw (source ?? new ProtoSource(field.fullName, '')).errorAtField(field, fault);
  }

  async #import(name: string, importer: string): Promise<boolean> {
    if (this.#importWellKnown(name)) return true;
    const bundled = [packagePath('proto'), dirname(createRequire(import.meta.url).resolve('protobufjs'))];
    const folders = [...this.#folders, ...ancestors(resolve(importer)), ...bundled];
    const find = (file: string): string | undefined =>
      folders.map((folder) => join(folder, file)).find(isFile);
    const path = find(name);
    if (path) return Boolean(await this.read(path));
    const elementPath = find(elementFileOf(name));
    if (!elementPath) return false;
    const element = await this.read(elementPath);
    // The bundled files spell their collections out.
    return element.collected.length > 0 || elementPath.startsWith(bundled[0]);
  }

  #importWellKnown(name: string): boolean {
    const definitions = protobuf.common.get(name);
    if (!definitions || this.#wellKnown.has(name)) return Boolean(definitions);
    this.#wellKnown.add(name);
    const added = Object.keys(Object(definitions.nested).google.nested.protobuf.nested);
    const namespace = this.#root.define('google.protobuf');
    // A folder of the user's may hold its own copy.
    if (added.some((type) => namespace.get(type))) return true;
    this.#root.addJSON(definitions.nested ?? {});
    for (const type of added) this.#root.lookupTypeOrEnum(`.google.protobuf.${type}`).filename = name;
    return true;
  }
}

/**
 * Reads the files and their imports. An import is looked for in `folders`, then above the importing
 * file, then among the bundled files. An error gives the file and the line.
 */
export async function readProtoFiles(
  paths: readonly string[],
  folders: readonly string[],
): Promise<ProtoDefinitions> {
  const reader = new ProtoReader(folders);
  const named: ProtoSource[] = [];
  for (const path of paths) named.push(await reader.read(path));
  return reader.finish(named);
}
