// Files named by a URL. Each is fetched once, checked, and kept in the cache under its checksum.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readFile } from 'node:fs/promises';
import type { Agent, IncomingMessage } from 'node:http';
import { dirname, join } from 'node:path';
import { InputError, messageOf } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { fileError } from '../../../files/file-error.js';
import { cachePath } from '../../../files/package.js';
import { readCheckpoint } from './checkpoint.js';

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
const MOST_REDIRECTS = 10;

const sha256 = (bytes: Uint8Array | string): string => createHash('sha256').update(bytes).digest('hex');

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
  // A checkpoint is only ever read as data, and its archive has checksums of its own.
  if (!url.hash && /\.pth?$/i.test(url.pathname)) return { url, checksums: [] };
  throw new InputError(
    `${shownUrl(url)} needs its checksum, or nothing is downloaded. Add #sha256= and the 64 digits that sha256sum prints for the file.`,
  );
}

/** By the variables https_proxy, http_proxy, all_proxy and no_proxy, which Node's own clients ignore. */
async function proxyAgentFor({ href, protocol }: URL): Promise<Agent | undefined> {
  const proxy = (await import('proxy-from-env')).getProxyForUrl(href);
  if (!proxy) return undefined;
  // A proxy that is given without a scheme would get the URL's own, while other programs take it for http.
  const address = Object.values(process.env).includes(proxy) ? proxy : proxy.replace(/^https:/, 'http:');
  if (!/^https?:/i.test(address)) throw new Error('only an http or https proxy can be used');
  return protocol === 'https:'
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(address)
    : new (await import('http-proxy-agent')).HttpProxyAgent(address);
}

async function responseTo(url: URL, signal: AbortSignal, redirects = 0): Promise<IncomingMessage> {
  const { get } = await (url.protocol === 'https:' ? import('node:https') : import('node:http'));
  const request = get(url, {
    signal,
    agent: await proxyAgentFor(url),
    headers: { 'user-agent': 'rsb-node' },
  });
  // Later errors reach the response too.
  request.on('error', () => {});
  const [response] = (await once(request, 'response', { signal })) as [IncomingMessage];
  const { statusCode = 0, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (statusCode < 300 || statusCode >= 400 || !headers.location)
    throw new Error(`the server answers with status ${statusCode}`);
  if (redirects === MOST_REDIRECTS) throw new Error('it is redirected without end');
  return responseTo(new URL(headers.location, url), signal, redirects + 1);
}

async function fetchBytes(url: URL, mostBytes: number, { onDownload }: DownloadOptions): Promise<Buffer> {
  const name = url.pathname.slice(url.pathname.lastIndexOf('/') + 1);
  const stop = new AbortController();
  const stalled = setTimeout(() => stop.abort(new Error(`nothing came for ${STALL_MS / 1000} s`)), STALL_MS);
  try {
    const response = await responseTo(url, stop.signal);
    const total = Number(response.headers['content-length'] ?? 0);
    const pieces: Buffer[] = [];
    let done = 0;
    for await (const piece of response as AsyncIterable<Buffer>) {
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
    throw stop.signal.reason ?? error;
  } finally {
    clearTimeout(stalled);
    stop.abort();
  }
}

/** Without a checksum it must be a whole checkpoint, and is kept under the digest of its URL. */
export async function downloaded(
  url: URL,
  checksum: string | undefined,
  mostBytes: number,
  options: DownloadOptions,
): Promise<Uint8Array> {
  function faultOf(bytes: Buffer): string | undefined {
    if (checksum)
      return sha256(bytes) === checksum ? undefined : `has the checksum ${sha256(bytes)}, not ${checksum}`;
    try {
      return void readCheckpoint(bytes);
    } catch (error) {
      return `is no checkpoint (${messageOf(error)})`;
    }
  }
  const path = join(cachePath('networks'), checksum ?? sha256(url.href));
  const kept = await readFile(path).catch(() => undefined);
  if (kept && !faultOf(kept)) return kept;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw fileError('write', dirname(path), error);
  });
  const remedy = `Try again, or get the file in another way and save it as ${path}`;
  const bytes = await fetchBytes(url, mostBytes, options).catch((cause: unknown) => {
    const reason = messageOf(cause).replace(/^aborted$/, '') || 'the connection failed';
    throw new InputError(`Cannot download ${shownUrl(url)}: ${reason}. ${remedy}`, { cause });
  });
  const fault = faultOf(bytes);
  if (fault) throw new InputError(`${shownUrl(url)} ${fault}, so it was discarded. ${remedy}`);
  // Of two processes that download at once, each writes a file of its own and renames it.
  await writeFileAtomically(path, bytes);
  return bytes;
}
