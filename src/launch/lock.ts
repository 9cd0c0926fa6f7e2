import { linkSync, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../errors.js';
import { LaunchError } from './errors.js';
import { identityOf, livingPid, readRecord } from './hosts/records.js';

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
