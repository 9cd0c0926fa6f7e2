import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';

/** The absolute path of a file that ships with the package, such as `dist/wasm/image.wasm`. */
export function packagePath(relativePath: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('rsb-node/package.json')), relativePath);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
}

/** A file or folder in the package's part of the user's cache folder. */
export function cachePath(name: string): string {
  const { XDG_CACHE_HOME = '', LOCALAPPDATA } = process.env;
  const platform: Record<string, string | undefined> = {
    darwin: join(homedir(), 'Library', 'Caches'),
    win32: LOCALAPPDATA,
  };
  const base = isAbsolute(XDG_CACHE_HOME)
    ? XDG_CACHE_HOME
    : (platform[process.platform] ?? join(homedir(), '.cache'));
  return join(base, 'rsb-node', name);
}
