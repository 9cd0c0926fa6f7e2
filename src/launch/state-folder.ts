import { createHash } from 'node:crypto';
import { chmodSync, lstatSync, mkdirSync, statSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';
import type { Plan } from './plan.js';

export const digest = (...parts: string[]): string =>
  createHash('sha256').update(parts.join('\0')).digest('hex').slice(0, 16);

/** The host name is part of it because home folders are often shared between machines. */
export function stateFolderOf({ name, file }: Plan, parent?: string): string {
  const home = process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state');
  const label = name.replace(/[^\w-]/g, '_').slice(0, 40);
  return join(parent ?? join(home, 'rsb', 'launch'), `${label}-${digest(hostname(), file ?? name)}`);
}

/** Makes a folder that only this user can enter, and refuses one that belongs to somebody else. */
export function makePrivateFolder(path: string): string {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    const { uid, mode } = statSync(path);
    const own = process.getuid?.();
    if (uid !== own || ![own, 0].includes(lstatSync(path).uid) || mode & 0o1000) {
      throw new InputError(`${path} is shared or belongs to another user. Choose a folder of your own.`);
    }
    if (mode & 0o077) chmodSync(path, 0o700);
    return path;
  } catch (error) {
    throw fileError('write', path, error);
  }
}
