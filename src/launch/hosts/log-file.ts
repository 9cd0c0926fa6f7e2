import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../files/file-error.js';
import type { LogPiece } from './host.js';

export interface LogSettings {
  path: string;
  /** Bytes, at which the file is rotated. */
  limit: number;
  /** Full files to keep, as PATH.1 (the newest) and so on. */
  keep: number;
}

/** Makes sure that a log can be written, while there is still somebody to tell. */
export function prepareLogFile(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    closeSync(openSync(path, 'a', 0o600));
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Appends to a log, and rotates it. */
export class LogFile {
  readonly #settings: LogSettings;
  #descriptor: number | undefined;

  constructor(settings: LogSettings) {
    this.#settings = settings;
  }

  /** Never throws: a full disk must cost the output, not the component. */
  write(bytes: Uint8Array): void {
    try {
      this.#descriptor ??= openSync(this.#settings.path, 'a', 0o600);
      writeSync(this.#descriptor, bytes);
      if (fstatSync(this.#descriptor).size >= this.#settings.limit) this.#rotate(this.#descriptor);
    } catch {}
  }

  #rotate(descriptor: number): void {
    const { path, keep } = this.#settings;
    this.#descriptor = undefined;
    closeSync(descriptor);
    for (let age = keep; age > 0; age--) {
      const newer = age === 1 ? path : `${path}.${age - 1}`;
      if (existsSync(newer)) renameSync(newer, `${path}.${age}`);
    }
  }
}

const NOTHING: LogPiece = { bytes: Buffer.alloc(0), offset: 0 };

/** A log that cannot be read counts as empty. */
function readFrom(path: string, offset: number): LogPiece {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    const start = offset < 0 ? Math.max(0, size + offset) : Math.min(offset, size);
    const bytes = Buffer.alloc(size - start);
    return { bytes: bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start)), offset: size };
  } catch {
    return NOTHING;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The log from `offset` on, or its last bytes if that is negative, across one rotation. */
export function readLogFile(path: string, offset: number): LogPiece {
  const current = readFrom(path, offset);
  const joined = (older: LogPiece, newer: LogPiece): LogPiece => ({
    bytes: Buffer.concat([older.bytes, newer.bytes]),
    offset: newer.offset,
  });
  if (current.offset < offset) return joined(readFrom(`${path}.1`, offset), readFrom(path, 0));
  const missing = -offset - current.bytes.length;
  return missing > 0 ? joined(readFrom(`${path}.1`, -missing), current) : current;
}
