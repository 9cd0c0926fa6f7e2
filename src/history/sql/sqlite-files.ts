// The files of an SQLite database. Its log (-wal) and the log's index (-shm) are found by name alone, so they
// must never be left beside another database. A file that exists is never opened here: closing it again would
// drop this process's locks on it.
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { codeOf, messageOf } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import { DatabaseError } from './connection.js';
import type { Location } from './location.js';

/** For what may fail without harm. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export const statusOf = (path: string): Stats | undefined => attempt(() => statSync(path));
export const logSize = (path: string): number => statusOf(`${path}-wal`)?.size ?? 0;
export const isSameFile = (a?: Stats, b?: Stats): boolean => a?.ino === b?.ino && a?.dev === b?.dev;

/** Whether no program has it open, and all that it holds is in the one file. */
export const isAtRest = (path: string): boolean =>
  logSize(path) === 0 && !existsSync(`${path}-shm`) && !existsSync(`${path}-journal`);

/** Where a file that this process has open is now. Only Linux tells. */
function present(file: Stats): string | undefined {
  return (attempt(() => readdirSync('/proc/self/fd')) ?? [])
    .map((descriptor) => attempt(() => readlinkSync(`/proc/self/fd/${descriptor}`)) ?? '')
    .find((path) => isSameFile(statusOf(path), file));
}

/** Takes away the log of a database that has left `path`. Rows in it follow the database, or are set aside. */
export function clearLog(path: string, database?: Stats): void {
  if (logSize(path) > 0) {
    const moved = database && present(database);
    renameSync(`${path}-wal`, `${moved ?? `${path}.left`}-wal`);
    if (moved) attempt(() => renameSync(`${path}-shm`, `${moved}-shm`));
  }
  for (const ending of ['-wal', '-shm']) rmSync(path + ending, { force: true });
}

const isForeign = (path: string): boolean =>
  existsSync(path) && attempt(() => accessSync(path, constants.W_OK) ?? true) === undefined;

/** Gives the path without links, as SQLite uses it. A writer makes the file if there is none. */
export function findFile({ address, name }: Location, writes: boolean): string {
  try {
    const isNew = writes && !existsSync(address);
    if (isNew) closeSync(openSync(address, 'a'));
    const path = realpathSync(address);
    // Another user's sqlite3 leaves these behind, in that user's name.
    const isBlocked = writes && logSize(path) === 0 && !isForeign(path) && isForeign(`${path}-shm`);
    if (isNew || isBlocked) attempt(() => clearLog(path));
    if (!statSync(path).isFile())
      throw new DatabaseError('setup', `Cannot use ${name}: it is a folder or a device. Name a file.`);
    accessSync(path, constants.R_OK);
    return path;
  } catch (error) {
    if (error instanceof DatabaseError) throw error;
    const fault = codeOf(error) === 'ENOSPC' ? 'away' : 'setup';
    throw new DatabaseError(fault, messageOf(fileError(writes ? 'write' : 'read', name, error)));
  }
}
