import { open, stat } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { fileError } from './file-error.js';
import { readStream } from './read-stream.js';

const MIB = 2 ** 20;

// Windows-1252 differs from Latin-1 only at 0x80–0x9f, and not every Node release decodes that range.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, the zero half of the first ASCII character gives the byte order away.
  if (bytes.length < 2 || bytes.length % 2 !== 0) return undefined;
  if (bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  return bytes[0] === 0 && bytes[1] !== 0 ? 'utf-16be' : undefined;
}

// Western text has its accents one or two at a time. Longer runs, bytes that Windows-1252 leaves
// unused, and pieces of UTF-8 mean another code page or a mixture, which cannot be told apart.
const NOT_WESTERN = /[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2-\xc5][\x80-\xbf]|(?:\x83.){2}/;

function decodeWestern(bytes: Uint8Array, path: string): string {
  const latin1 = Buffer.from(bytes).toString('latin1');
  const doubtful = latin1.includes('\0') ? -1 : latin1.search(NOT_WESTERN);
  if (doubtful >= 0) {
    const line = latin1.slice(0, doubtful).split(/\r\n?|\n/).length;
    throw new InputError(`${path}:${line}: the file's encoding is unclear. Save it as UTF-8.`);
  }
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
}

function decode(bytes: Uint8Array, path: string): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeWestern(bytes, path);
  }
}

/** The first bytes, which tell a file's kind. None if it cannot be read, or is a pipe that this would use up. */
export async function beginningOf(path: string): Promise<Buffer> {
  try {
    if (!(await stat(path)).isFile()) return Buffer.alloc(0);
    const file = await open(path);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(16)).finally(() => file.close());
    return buffer.subarray(0, bytesRead);
  } catch {
    return Buffer.alloc(0);
  }
}

/** Reads a file or a pipe. Reading stops as soon as it exceeds `maxBytes`. */
export async function readBytes(path: string, maxBytes: number): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for await (const piece of readStream(path) as AsyncIterable<Buffer>) {
      size += piece.length;
      if (size > maxBytes) {
        throw new InputError(
          `${path} is larger than the limit of ${maxBytes / MIB} MiB. Is it the right file?`,
        );
      }
      pieces.push(piece);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
  return Buffer.concat(pieces);
}

/**
 * Decodes text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, else
 * Windows-1252 if it looks Western. Line ends become `\n`. `path` names the source in an error.
 */
export function decodeText(bytes: Uint8Array, path: string): string {
  const text = decode(bytes, path);
  if (text.includes('\0')) throw new InputError(`${path} is not a text file. Save it as UTF-8 text.`);
  return text.replace(/\r\n?/g, '\n');
}

/** Reads a text file of at most `maxBytes`, as `decodeText` does. */
export async function readTextFile(path: string, maxBytes: number = MIB): Promise<string> {
  return decodeText(await readBytes(path, maxBytes), path);
}
