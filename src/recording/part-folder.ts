import { mkdir, open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, InputError } from '../errors.js';
import { writeFileAtomically } from '../files/atomic.js';
import { fileError } from '../files/file-error.js';
import type { Warn } from './container.js';
import { type Output, OutputFile, type Splitting } from './output-file.js';

export interface PartLimits {
  /** The bytes and the milliseconds after which a part ends. */
  size?: number;
  span?: number;
  /** The bytes of all parts together. */
  total?: number;
}

const ID_FILE = '.rsb-record';
const PART_NAME = /^(\d{6,15})-\d{8}T\d{6}Z\.mcap$/;
/** A part's mark lies within its header. */
const HEAD_BYTES = 256;
/** So that deleting one part costs only a tenth of the recording. */
const PARTS_IN_TOTAL = 10;

/** It names the folder and the file, so neither a renamed part nor a copy from elsewhere counts as ours. */
const markOf = (id: string, name: string): string => `part ${id}/${name}`;

async function idOf(folder: string): Promise<string> {
  const path = join(folder, ID_FILE);
  const known = (await readFile(path, 'utf8').catch(() => '')).trim();
  if (/^[\da-f-]{36}$/.test(known)) return known;
  const id = crypto.randomUUID();
  await writeFileAtomically(path, `${id}\n`);
  return id;
}

/** Undefined unless the file is one that a recorder wrote here under this name. */
async function sizeIfOwn(folder: string, id: string, name: string): Promise<number | undefined> {
  const path = join(folder, name);
  const status = await stat(path).catch(() => undefined);
  if (!status?.isFile()) return undefined;
  const file = await open(path).catch(() => undefined);
  if (!file) return undefined;
  const { buffer } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0).finally(() => file.close());
  return buffer.includes(markOf(id, name)) ? status.size : undefined;
}

/** A recording as a folder of whole MCAP files. It goes on after the parts of earlier runs, and counts them. */
export class PartFolder implements Output {
  readonly splitting: Splitting;
  readonly #folder: string;
  readonly #id: string;
  readonly #total: number;
  readonly #warn: Warn;
  /** Oldest first. The last is the open one. */
  readonly #parts: { name: string; size: number }[] = [];
  #number = 0;
  #file: OutputFile | undefined;

  private constructor(folder: string, id: string, { size, span, total = Infinity }: PartLimits, warn: Warn) {
    this.#folder = folder;
    this.#id = id;
    this.#total = total;
    this.#warn = warn;
    this.splitting = {
      size: size ?? total / PARTS_IN_TOTAL,
      span: span ?? Infinity,
      next: () => this.#next(),
    };
  }

  static async open(folder: string, limits: PartLimits, warn: Warn): Promise<PartFolder> {
    try {
      await mkdir(folder, { recursive: true });
      const parts = new PartFolder(folder, await idOf(folder), limits, warn);
      await parts.#survey();
      return parts;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw fileError('write', folder, error);
      throw new InputError(`${folder} is a file, but a recording in parts is a folder. Choose another name.`);
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#makeRoom(bytes.length);
    await (this.#file as OutputFile).write(bytes);
    this.#parts[this.#parts.length - 1].size += bytes.length;
  }

  async close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }

  /** By their numbers, which unlike their times hold when the clock is set. */
  async #survey(): Promise<void> {
    const numberOf = (name: string): number => Number(PART_NAME.exec(name)?.[1]);
    const names = (await readdir(this.#folder)).filter(numberOf).sort((a, b) => numberOf(a) - numberOf(b));
    for (const name of names) {
      const size = await sizeIfOwn(this.#folder, this.#id, name);
      this.#number = numberOf(name);
      if (size !== undefined) this.#parts.push({ name, size });
    }
  }

  #next(): ReturnType<Splitting['next']> {
    const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
    const name = `${String(++this.#number).padStart(6, '0')}-${time}.mcap`;
    return {
      mark: markOf(this.#id, name),
      begin: async () => {
        await this.close();
        this.#file = await OutputFile.create(join(this.#folder, name), false);
        this.#parts.push({ name, size: 0 });
      },
    };
  }

  async #makeRoom(bytes: number): Promise<void> {
    let excess = this.#parts.reduce((sum, { size }) => sum + size, bytes) - this.#total;
    while (excess > 0 && this.#parts.length > 1) {
      const [{ name, size }] = this.#parts.splice(0, 1);
      excess -= size;
      // It may have been replaced since it was written.
      if ((await sizeIfOwn(this.#folder, this.#id, name)) === undefined) continue;
      await rm(join(this.#folder, name), { force: true }).catch((error: unknown) =>
        this.#warn(`Cannot delete the old part ${name} (${codeOf(error)}). Delete it yourself.`),
      );
    }
  }
}
