import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The absolute path of a file that ships with the package, such as `dist/wasm/image.wasm`. */
export function packagePath(relativePath: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('rsb-node/package.json')), relativePath);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
}
