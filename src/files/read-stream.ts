import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';

/** Streams a file or a pipe. `start` is a byte offset, which only a regular file can have. */
export function readStream(path: string, start?: number): Readable {
  // Standard input cannot be opened by name when it is a socket, as it is under a Node parent.
  return path === '/dev/stdin' && start === undefined ? process.stdin : createReadStream(path, { start });
}
