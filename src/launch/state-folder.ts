import { createHash } from 'node:crypto';
import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { homedir, hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';
import { LaunchError } from './errors.js';
import { identityOf, livingPid, readRecord } from './hosts/records.js';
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

const generations = (folder: string): number[] =>
  readdirSync(folder).flatMap((name) => /^launcher\.(\d+)$/.exec(name)?.slice(1).map(Number) ?? []);

function claim(draft: string, path: string): boolean {
  try {
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/**
 * Makes this process the only launcher of a state folder, and gives the function that ends that.
 * A dead launcher's lock is outbid with a higher number, never replaced, so that two cannot both win.
 */
export function lockStateFolder(folder: string, system: string): () => void {
  const pathOf = (generation: number): string => join(folder, `launcher.${generation}`);
  const draft = join(folder, `claim.${process.pid}`);
  writeFileSync(draft, identityOf(process.pid), { mode: 0o600 });
  try {
    for (;;) {
      const latest = Math.max(0, ...generations(folder));
      const owner = livingPid(readRecord(pathOf(latest)));
      if (owner) {
        throw new LaunchError(
          `Process ${owner} already launches ${system}. Control that one with "rsb call", or end it first.`,
        );
      }
      const own = latest + 1;
      if (!claim(draft, pathOf(own)) || Math.max(...generations(folder)) > own) continue;
      for (const old of generations(folder)) if (old < own) rmSync(pathOf(old), { force: true });
      return () => {
        if (readRecord(pathOf(own))) truncateSync(pathOf(own));
      };
    }
  } finally {
    rmSync(draft, { force: true });
  }
}
