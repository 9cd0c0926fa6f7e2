// Files named by a URL and a checksum. Each is fetched once, and kept in the cache under its checksum.
import { createHash } from 'node:crypto';
import { mkdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError, messageOf } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { fileError } from '../../../files/file-error.js';
import { defaultCacheFolder } from '../../train/cache.js';

/** Who is told while a pretrained network is fetched. */
export interface DownloadOptions {
  /** Called as a download proceeds, with bytes. `total` is 0 while it is not known, and equals `done` at the end. */
  onDownload?: (progress: { name: string; done: number; total: number }) => void;
}

export interface Download {
  url: URL;
  /** Those of the file, and then of the files that it names. */
  checksums: string[];
}

const MIB = 2 ** 20;
const STALL_MS = 30_000;

const sha256 = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

/** Without the query and the password, which may be secrets. */
export const shownUrl = ({ origin, pathname }: URL): string => origin + pathname;

/** Undefined for the path of a file. */
export function downloadOf(source: string): Download | undefined {
  if (!/^[a-z]{2,}:\/\//i.test(source)) return undefined;
  const url = URL.canParse(source) ? new URL(source) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new InputError('That URL cannot be used. Give a file, or an http or https URL without a password.');
  const checksums = url.hash.toLowerCase().match(/^#sha256[=:]([0-9a-f]{64}(?:,[0-9a-f]{64})*)$/)?.[1];
  if (checksums) return { url, checksums: checksums.split(',') };
  throw new InputError(
    `${shownUrl(url)} needs its checksum, or nothing is downloaded. Add #sha256= and the 64 digits that sha256sum prints for the file.`,
  );
}

async function fetchBytes(url: URL, mostBytes: number, { onDownload }: DownloadOptions): Promise<Buffer> {
  const name = url.pathname.slice(url.pathname.lastIndexOf('/') + 1);
  const stop = new AbortController();
  const stalled = setTimeout(() => stop.abort(new Error(`nothing came for ${STALL_MS / 1000} s`)), STALL_MS);
  try {
    const { ok, status, headers, body } = await fetch(url, { signal: stop.signal });
    if (!ok || !body) throw new Error(`the server answers with status ${status}`);
    const total = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
    const pieces: Uint8Array[] = [];
    let done = 0;
    for await (const piece of body as unknown as AsyncIterable<Uint8Array>) {
      stalled.refresh();
      done += piece.length;
      if (Math.max(done, total) > mostBytes)
        throw new Error(`it is larger than the limit of ${Math.floor(mostBytes / MIB)} MiB`);
      pieces.push(piece);
      if (done !== total) onDownload?.({ name, done, total });
    }
    onDownload?.({ name, done, total: done });
    return Buffer.concat(pieces);
  } catch (error) {
    const reason = messageOf((error as Error).cause ?? error) || 'the connection failed';
    throw new InputError(
      `Cannot download ${shownUrl(url)}: ${reason}. Check the URL, or fetch the file yourself and name that.`,
      { cause: error },
    );
  } finally {
    clearTimeout(stalled);
    stop.abort();
  }
}

export async function downloaded(
  url: URL,
  checksum: string,
  mostBytes: number,
  options: DownloadOptions,
): Promise<Uint8Array> {
  const path = join(dirname(defaultCacheFolder()), 'networks', checksum);
  const kept = await readFile(path).catch(() => undefined);
  if (kept && sha256(kept) === checksum) return kept;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw fileError('write', dirname(path), error);
  });
  const bytes = await fetchBytes(url, mostBytes, options);
  if (sha256(bytes) !== checksum) {
    throw new InputError(
      `${shownUrl(url)} has the checksum ${sha256(bytes)}, not ${checksum}, so it was discarded. Check both with whoever publishes the file.`,
    );
  }
  await writeFileAtomically(path, bytes);
  return bytes;
}
