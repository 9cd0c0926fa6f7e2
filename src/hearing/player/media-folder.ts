import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';

/** The only folder from which callers on the bus can have files played. */
export class MediaFolder {
  readonly #root: string;

  private constructor(root: string) {
    this.#root = root;
  }

  static async open(path: string): Promise<MediaFolder> {
    const root = await realpath(path).catch((error: unknown) => {
      throw fileError('read', path, error);
    });
    if (!(await stat(root)).isDirectory()) throw new InputError(`${path} is not a folder. Name one.`);
    return new MediaFolder(root);
  }

  /** The real path of a file below it. One answer for all refusals tells nothing of what exists outside. */
  async find(name: string): Promise<string> {
    const path = await realpath(resolve(this.#root, name)).catch(() => undefined);
    if (path !== undefined && this.#holds(path) && (await stat(path)).isFile()) return path;
    throw new InputError(
      `"${name}" is no file within the player's folder. Give a path from that folder; links out of it are not followed.`,
    );
  }

  #holds(path: string): boolean {
    const way = relative(this.#root, path);
    return !isAbsolute(way) && way.split(sep)[0] !== '..';
  }
}
