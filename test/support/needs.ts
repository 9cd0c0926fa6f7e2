import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SHARED = fileURLToPath(new URL('../../../shared/', import.meta.url));

/** Skips the running test with a visible reason unless `available`. Under `.ci/run` it fails instead. */
export function need(context, available, what) {
  if (available) return available;
  if (process.env.TESTS_MAY_NOT_SKIP) throw new Error(`This test needs ${what}`);
  return skip(context, what);
}

function skip(context, what) {
  process.stderr.write(`skipped, needs ${what}: ${context.task.name}\n`);
  context.skip(`needs ${what}`);
}

/** The absolute path of something below ../shared. A clone with nothing beside it always skips. */
export function needShared(context, relativePath) {
  if (!existsSync(SHARED)) return skip(context, `../shared/${relativePath}`);
  const path = join(SHARED, relativePath);
  return need(context, existsSync(path) && path, `../shared/${relativePath}`);
}

/** The absolute path of an installed program. */
export function needProgram(context, name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin', '/sbin'];
  return need(context, folders.map((folder) => join(folder, name)).find(existsSync), `the program ${name}`);
}

/** The location of an original implementation. CI has none, so this skips there too. */
export function needPeer(context, variable) {
  return process.env[variable] || skip(context, `${variable} to name the peer`);
}
