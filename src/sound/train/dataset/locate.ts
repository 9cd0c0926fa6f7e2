import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

/** Equal for names that Windows or macOS take for the same file. */
export const foldName = (name: string): string => name.normalize().toLowerCase();

/** Finds files whose names were written down on a system that ignores letter case and the form of accents. */
export class FileLocator {
  readonly #folders = new Map<string, Map<string, string[]>>();

  /** The path as it is spelled on disk, or nothing if no file, or more than one, is meant. */
  async locate(path: string): Promise<string | undefined> {
    const [parent, name] = [dirname(path), basename(path)];
    if (parent === path) return path;
    const folder = (await this.#list(parent)).size > 0 ? parent : await this.locate(parent);
    if (folder === undefined) return undefined;
    const alike = (await this.#list(folder)).get(foldName(name)) ?? [];
    if (alike.includes(name)) return join(folder, name);
    return alike.length === 1 ? join(folder, alike[0]) : undefined;
  }

  async #list(folder: string): Promise<Map<string, string[]>> {
    const known = this.#folders.get(folder);
    if (known) return known;
    const names = new Map<string, string[]>();
    for (const name of await readdir(folder).catch(() => [])) {
      names.set(foldName(name), [...(names.get(foldName(name)) ?? []), name]);
    }
    this.#folders.set(folder, names);
    return names;
  }
}
