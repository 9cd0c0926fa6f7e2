import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import protobuf, { type NamespaceBase, type Root, type Type } from 'protobufjs';
import { InputError, messageOf } from '../../errors.js';
import { packagePath } from '../../files/package.js';
import { readTextFile } from '../../files/text.js';
import { isFile } from './find-files.js';

const MAX_FILE_BYTES = 4 * 2 ** 20;

const ancestors = (path: string): string[] =>
  dirname(path) === path ? [] : [dirname(path), ...ancestors(dirname(path))];

/** Reads .proto files, and all that they import, into one root. */
class ProtoReader {
  readonly root: Root = new protobuf.Root();
  readonly #folders: readonly string[];
  readonly #done = new Set<string>();

  constructor(folders: readonly string[]) {
    this.#folders = folders;
  }

  async read(path: string): Promise<void> {
    const identity = path.startsWith('/dev/') ? path : realpathSync(path);
    if (!this.#isNew(identity)) return;
    const { imports = [], weakImports = [] } = this.#parse(await readTextFile(path, MAX_FILE_BYTES), path);
    for (const name of [...imports, ...weakImports]) {
      if (!(await this.#import(name, path)) && imports.includes(name)) {
        throw new InputError(
          `${path} imports ${name}, which was not found. Add the folder that holds it with -I.`,
        );
      }
    }
  }

  #isNew(identity: string): boolean {
    return !this.#done.has(identity) && Boolean(this.#done.add(identity));
  }

  #parse(text: string, path: string): protobuf.IParserResult {
    try {
      return protobuf.parse(text, this.root);
    } catch (cause) {
      throw new InputError(`Cannot load ${path}: ${messageOf(cause)}.`, { cause });
    }
  }

  async #import(name: string, importer: string): Promise<boolean> {
    const wellKnown = protobuf.common.get(name);
    if (wellKnown) {
      if (this.#isNew(name)) this.root.addJSON(wellKnown.nested ?? {});
      return true;
    }
    const bundled = [packagePath('proto'), dirname(createRequire(import.meta.url).resolve('protobufjs'))];
    const folders = [...this.#folders, ...ancestors(resolve(importer)), ...bundled];
    const path = folders.map((folder) => join(folder, name)).find(isFile);
    if (path) await this.read(path);
    return path !== undefined;
  }
}

function typesIn({ nestedArray = [] }: NamespaceBase): Type[] {
  return nestedArray.flatMap((nested) => [
    ...(nested instanceof protobuf.Type ? [nested] : []),
    ...typesIn(nested as NamespaceBase),
  ]);
}

/**
 * Every message type of the files and of their imports. An import is looked for in `folders`, then
 * above the importing file, then among the bundled files.
 */
export async function readProtoFiles(paths: readonly string[], folders: readonly string[]): Promise<Type[]> {
  const reader = new ProtoReader(folders);
  for (const path of paths) await reader.read(path);
  try {
    return typesIn(reader.root.resolveAll());
  } catch (cause) {
    const files = paths.length === 1 ? paths[0] : 'the .proto files';
    throw new InputError(`Cannot load ${files}: ${messageOf(cause)}. Is an import missing?`, { cause });
  }
}
