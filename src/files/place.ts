// Errors of users' code are reported in a line, so that line must say where they arose.
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../errors.js';
import { packagePath } from './package.js';

const POSITION = /(?:^ +at (?:async )?(?:.*? \()?|^)((?:file:\/\/)?(?:\/|[A-Z]:\\).*?):(\d+(?::\d+)?)\)?$/gm;

function isUsers(path: string): boolean {
  const inPackage = relative(packagePath('.'), path).split(/[/\\]/)[0];
  if (inPackage === 'examples') return true;
  return !['dist', 'src', 'components'].includes(inPackage) && !/[/\\]node_modules[/\\]/.test(path);
}

/** The innermost `FILE:LINE:COLUMN` of a stack that lies neither in this package nor in another library. */
export function placeIn(stack: string): string | undefined {
  for (const [, file, position] of stack.matchAll(POSITION)) {
    const path = file.startsWith('file:') ? fileURLToPath(file) : file;
    const near = relative('.', path);
    if (isUsers(path)) return `${near.startsWith('..') ? path : near}:${position}`;
  }
  return undefined;
}

export const placeOf = (error: unknown): string | undefined =>
  error instanceof Error ? placeIn(error.stack ?? '') : undefined;

/** The message of an error, followed by its place if that is in a user's file. */
export function messageWithPlace(error: unknown): string {
  const place = placeOf(error);
  return place ? `${messageOf(error)} (at ${place})` : messageOf(error);
}
