// Features by the hash of all that they depend on. Any failure here only costs the time to compute them again.
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { SignalFault } from '../../audio/intake/faults.js';
import { pack, unpack } from '../model/container.js';
import type { ClipFeatures } from './augment/copies.js';

const MOST_BYTES = 2 ** 30;
/** Nothing else is ever deleted, in case the folder is shared with other files. */
const ENTRY = /^[0-9a-f]{64}\.features(\.[0-9a-f-]{36})?$/;

export interface CacheEntry {
  features: ClipFeatures;
  faults: SignalFault[];
}

const ignore = (): undefined => undefined;

export class FeatureCache {
  constructor(readonly folder: string) {}

  async get(key: string): Promise<CacheEntry | undefined> {
    const path = this.#path(key);
    const bytes = await readFile(path).catch(ignore);
    const unpacked = bytes && unpack(bytes);
    if (!unpacked || 'fault' in unpacked) return undefined;
    await utimes(path, new Date(), new Date()).catch(ignore);
    return unpacked.content as CacheEntry;
  }

  /** Unlike `writeFileAtomically` it does not wait for the disk: the checksum catches an entry torn by a crash. */
  async put(key: string, entry: CacheEntry): Promise<void> {
    const temporary = `${this.#path(key)}.${randomUUID()}`;
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      await writeFile(temporary, pack(entry));
      await rename(temporary, this.#path(key));
    } catch {
      await rm(temporary, { force: true }).catch(ignore);
    }
  }

  /** Deletes the entries that were used longest ago, until the rest fit. */
  async trim(mostBytes = MOST_BYTES): Promise<void> {
    const names = (await readdir(this.folder).catch(ignore)) ?? [];
    const entries = await Promise.all(
      names
        .filter((name) => ENTRY.test(name))
        .map(async (name) => {
          const { size = 0, mtimeMs = 0 } = (await stat(join(this.folder, name)).catch(ignore)) ?? {};
          return { name, size, mtimeMs };
        }),
    );
    let total = 0;
    for (const { name, size } of entries.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
      total += size;
      if (total > mostBytes) await rm(join(this.folder, name), { force: true }).catch(ignore);
    }
  }

  #path(key: string): string {
    return join(this.folder, `${key}.features`);
  }
}
