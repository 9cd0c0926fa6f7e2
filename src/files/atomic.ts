import { mkdirSync, renameSync, rmSync, type Stats, statSync } from 'node:fs';
import { type FileHandle, open, readdir, realpath, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { codeOf } from '../errors.js';
import { fileError } from './file-error.js';

/** The whole content, or a function that writes it piece by piece. */
export type FileContent = string | Uint8Array | ((file: FileHandle) => Promise<void>);

/** Differs once a file has been written or replaced, and is empty if there is none. */
export type FileVersion = string;

/** The id of its writer is missing from those of earlier releases. */
const TEMPORARY = /^\..+?\.(?:(\d+)-)?[0-9a-f]{8}\.tmp$/;
const ABANDONED_MS = 3_600_000;
/** A lock is held for two system calls, so an older one has lost its owner. */
const STALE_LOCK_MS = 2000;

const tidied = new Set<string>();

const versionFrom = (stats?: Stats): FileVersion =>
  stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';

export function versionOf(path: string): FileVersion {
  try {
    return versionFrom(statSync(path, { throwIfNoEntry: false }));
  } catch {
    return 'unreadable';
  }
}

/** Whether no process on this machine has the id. */
export function processHasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Removes what killed writers left in a folder. Each folder is looked at once. */
export async function removeLeftovers(folder: string): Promise<void> {
  if (tidied.has(folder)) return;
  tidied.add(folder);
  for (const name of await readdir(folder).catch(() => [])) {
    const [found, pid] = TEMPORARY.exec(name) ?? [];
    const stats = found && (await stat(join(folder, name)).catch(() => undefined));
    if (stats && ((pid && processHasEnded(Number(pid))) || stats.mtimeMs < Date.now() - ABANDONED_MS))
      await rm(join(folder, name)).catch(() => {});
  }
}

/** No other process that asks for a version can replace the file between the look and the move. */
async function moveIfStill(version: FileVersion, temporary: string, target: string): Promise<boolean> {
  const lock = join(dirname(target), `.${basename(target)}.lock`);
  for (let waited = 0; ; waited += 10) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      if (waited > STALE_LOCK_MS) break;
      await delay(10);
    }
  }
  try {
    if (versionOf(target) !== version) return false;
    renameSync(temporary, target);
    return true;
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}

async function fill(file: FileHandle, content: FileContent): Promise<void> {
  await (typeof content === 'function' ? content(file) : file.writeFile(content));
}

async function replace(
  target: string,
  content: FileContent,
  mode: number | undefined,
  expected: FileVersion | undefined,
): Promise<FileVersion | undefined> {
  await removeLeftovers(dirname(target));
  const name = `.${basename(target)}.${process.pid}-${crypto.randomUUID().slice(0, 8)}.tmp`;
  const temporary = join(dirname(target), name);
  const file = await open(temporary, 'wx', mode);
  try {
    // The umask has cleared bits that the old file had. Some file systems have no modes.
    if (mode !== undefined) await file.chmod(mode).catch(() => {});
    await fill(file, content);
    await file.sync();
    const version = versionFrom(await file.stat());
    await file.close();
    if (expected === undefined) renameSync(temporary, target);
    else if (!(await moveIfStill(expected, temporary, target))) return undefined;
    return version;
  } finally {
    await file.close();
    await rm(temporary, { force: true });
  }
}

/**
 * Like `writeFileAtomically`, but only if the file still has the `expected` version when all is written.
 * Gives the new version, or undefined if it had another.
 */
export async function writeFileIfStill(
  expected: FileVersion | undefined,
  path: string,
  content: FileContent,
): Promise<FileVersion | undefined> {
  try {
    const existing = await stat(path).catch(() => undefined);
    if (!existing) return await replace(path, content, undefined, expected);
    if (existing.isFile()) return await replace(await realpath(path), content, existing.mode, expected);
    // A device or a pipe must be written to, not replaced.
    const device = await open(path, 'w');
    await fill(device, content).finally(() => device.close());
    return versionOf(path);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** After a crash or an error, `path` holds either its old content or all of the new. */
export async function writeFileAtomically(path: string, content: FileContent): Promise<void> {
  await writeFileIfStill(undefined, path, content);
}
