import { type FileHandle, open } from 'node:fs/promises';
import { codeOf, InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';

/** When an output wants a new part, each of which is a whole file. */
export interface Splitting {
  /** Bytes, and milliseconds from a part's first event. */
  readonly size: number;
  readonly span: number;
  /** `mark` goes into the next part's header, and `begin` is called between the writes of the two parts. */
  next(): { mark: string; begin(): Promise<void> };
}

/** Where a recorder's bytes go. */
export interface Output {
  readonly splitting?: Splitting;
  /** Called again only once the last call has settled. */
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export const existsError = (path: string): InputError =>
  new InputError(`${path} already exists. Choose another name, or add --force to replace it.`);

/** A file that grows in place, so that it is of use whenever its writer dies. */
export class OutputFile implements Output {
  readonly #path: string;
  readonly #handle: FileHandle;
  /** Pipes and devices cannot be synced. */
  readonly #isRegular: boolean;
  #syncing: Promise<void> | undefined;
  #syncFailure: unknown;

  private constructor(path: string, handle: FileHandle, isRegular: boolean) {
    this.#path = path;
    this.#handle = handle;
    this.#isRegular = isRegular;
  }

  static async create(path: string, overwrite: boolean): Promise<OutputFile> {
    try {
      const handle = await open(path, overwrite ? 'w' : 'wx');
      return new OutputFile(path, handle, (await handle.stat()).isFile());
    } catch (error) {
      throw codeOf(error) === 'EEXIST' ? existsError(path) : fileError('write', path, error);
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    try {
      if (this.#syncFailure) throw this.#syncFailure;
      await this.#handle.writeFile(bytes);
    } catch (error) {
      throw fileError('write', this.#path, error);
    }
    // Against a power cut. It runs beside the next write, which a slow disk would otherwise delay.
    this.#syncing ??= this.#sync().then(() => {
      this.#syncing = undefined;
    });
  }

  async close(): Promise<void> {
    await this.#syncing;
    await this.#sync();
    await this.#handle.close();
    if (this.#syncFailure) throw fileError('write', this.#path, this.#syncFailure);
  }

  async #sync(): Promise<void> {
    if (!this.#isRegular) return;
    await this.#handle.datasync().catch((error: unknown) => {
      this.#syncFailure ??= error;
    });
  }
}
