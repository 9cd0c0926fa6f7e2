// Loads a user's JavaScript or TypeScript file, such as a component or a plugin.
import { spawnSync } from 'node:child_process';
import { open, realpath } from 'node:fs/promises';
import module from 'node:module';
import { pathToFileURL } from 'node:url';
import { codeOf, InputError, messageOf } from '../errors.js';
import { fileError } from './file-error.js';
import { load, resolve } from './module-hooks.js';
import { packagePath } from './package.js';
import { placeIn, placeOf } from './place.js';

let hooked = false;

function findsThisPackage(path: string): boolean {
  try {
    return module.createRequire(path).resolve('rsb-node/package.json') === packagePath('package.json');
  } catch {
    return false;
  }
}

/** The hooks cost a thread, so a JavaScript file that finds this package goes without them. */
function registerHooks(path: string): void {
  const isTypeScript = /\.m?ts$/.test(path);
  if (hooked || (!isTypeScript && findsThisPackage(path))) return;
  if (isTypeScript && !module.register)
    throw new InputError(
      `Cannot load ${path}: TypeScript needs Node 20.6 or later. Install that, or compile the file.`,
    );
  // Node 26 warns of `register`.
  if (Number.parseInt(process.versions.node, 10) >= 26)
    (module as unknown as { registerHooks(hooks: object): void }).registerHooks({ load, resolve });
  else module.register?.(pathToFileURL(packagePath('dist/src/files/module-hooks.js')));
  hooked = true;
}

/** Node tells the line of a module's syntax error only when it prints the error itself. */
const placeOfSyntaxError = (path: string): string | undefined =>
  placeIn(spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' }).stderr ?? '');

function reasonOf(error: unknown): string {
  const message = messageOf(error);
  if (codeOf(error) === 'ERR_UNKNOWN_FILE_EXTENSION') {
    return 'Node cannot run this kind of file. Give a .mjs, .js, .ts or .mts file.';
  }
  const remedy = message.includes('outside a module') ? '. Give the file the extension .mjs.' : '';
  return `${message}${remedy}`;
}

async function readablePath(path: string): Promise<string> {
  try {
    const file = await open(path);
    await file.read(Buffer.alloc(1), 0, 1, 0).finally(() => file.close());
    return await realpath(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The exports of the file. What goes wrong in it becomes an InputError that names the line. */
export async function importUserModule(path: string): Promise<Record<string, unknown>> {
  const real = await readablePath(path);
  registerHooks(real);
  try {
    return await import(pathToFileURL(real).href);
  } catch (cause) {
    const place = placeOf(cause) ?? (cause instanceof SyntaxError ? placeOfSyntaxError(real) : undefined);
    throw new InputError(`Cannot load ${place ?? path}: ${reasonOf(cause)}`, { cause });
  }
}
