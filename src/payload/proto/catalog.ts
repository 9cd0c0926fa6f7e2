import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { remember } from '../../remember.js';
import { bundledTypes } from '../generated/messages.js';
import { type MessageType, messageType } from '../message-type.js';
import { isMessageType } from '../reflection.js';
import { elementFileOf, readProtoFiles } from './proto-files.js';
import { checkFolders, findProtoFiles, isFile } from './proto-paths.js';

/** Anything else is never made into a path: wire schemas come from other processes. */
const TYPE_NAME = /^(?:\.[A-Za-z_]\w*)+$/;
const MAX_SEARCHES = 10_000;

/** The message types that a command knows. One from a user's file replaces a bundled one of its name. */
export class TypeCatalog {
  readonly #types = new Map(bundledTypes.map((type) => [type.wireSchema, type]));
  readonly #searches = new Map<string, Promise<void>>();
  readonly #folders: readonly string[];
  readonly #onDemand: boolean;

  private constructor(folders: readonly string[], onDemand: boolean) {
    this.#folders = folders;
    this.#onDemand = onDemand;
  }

  static async load(
    folders: readonly string[],
    patterns: readonly string[],
    onDemand: boolean,
  ): Promise<TypeCatalog> {
    checkFolders(folders);
    const catalog = new TypeCatalog(folders, onDemand);
    const { all } = await readProtoFiles(await findProtoFiles(patterns, folders), folders);
    for (const type of all.filter(isMessageType)) catalog.#types.set(type.fullName, messageType(type));
    return catalog;
  }

  /** A type that is loaded already. */
  get(wireSchema: string): MessageType | undefined {
    return this.#types.get(wireSchema);
  }

  /** Also loads the type on demand. Rejects if its file is found but unusable. */
  async find(wireSchema: string): Promise<MessageType | undefined> {
    if (!this.#types.has(wireSchema) && this.#onDemand && TYPE_NAME.test(wireSchema)) {
      const search = this.#searches.get(wireSchema) ?? this.#search(wireSchema);
      remember(this.#searches, wireSchema, search, MAX_SEARCHES);
      await search;
    }
    return this.get(wireSchema);
  }

  /** Like `find`, but an unknown type is an error. */
  async require(wireSchema: string): Promise<MessageType> {
    const type = await this.find(wireSchema);
    if (type) return type;
    const ending = wireSchema.slice(wireSchema.lastIndexOf('.')).toLowerCase();
    const similar = [...this.#types.keys()].find((name) => name.toLowerCase().endsWith(ending));
    const remedy = similar ? `Did you mean ${similar}?` : 'Load its definition with -I FOLDER -l FILE.proto.';
    throw new InputError(`The message type ${wireSchema} is unknown. ${remedy}`);
  }

  /** A nested type is in the file of the type around it, and a collection may be in its element's. */
  async #search(wireSchema: string): Promise<void> {
    const names = wireSchema.slice(1).split('.');
    const files = names.map((_, index) => `${names.slice(0, names.length - index).join('/')}.proto`);
    const path = [...files, elementFileOf(files[0])]
      .flatMap((file) => this.#folders.map((folder) => join(folder, file)))
      .find(isFile);
    if (!path) return;
    const { all } = await readProtoFiles([path], this.#folders);
    for (const type of all.filter(isMessageType)) {
      if (!this.#types.has(type.fullName)) this.#types.set(type.fullName, messageType(type));
    }
  }
}
