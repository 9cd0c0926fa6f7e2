// Reads a network with its weights, from a file or a URL.
import { realpath, stat } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { InputError } from '../../../errors.js';
import { fileError } from '../../../files/file-error.js';
import { readBytes } from '../../../files/text.js';
import { shown } from '../../parts/options.js';
import { type DownloadOptions, downloaded, downloadOf, shownUrl } from './download.js';
import { readGraph } from './graph.js';
import { openNetwork } from './runtime.js';
import { keepNetwork, type Network, type NetworkFiles } from './store.js';

/** Of all its files together. */
const MOST_BYTES = 2 ** 29;

/** A model would carry any file that its network names to wherever it is sent. */
const outside = (name: string, location: string): InputError =>
  new InputError(
    `${name} names the weights ${shown(location)}, which lie outside its folder. Export it again with its weights beside it.`,
  );

function partsOf(location: string, name: string): string[] {
  const parts = location.split(/[\\/]/);
  if (parts[0] === '' || parts.includes('..') || /^[a-z]:|\0/i.test(location)) throw outside(name, location);
  return parts;
}

async function readLimited(path: string, mostBytes: number): Promise<Buffer> {
  const { size } = await stat(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  if (size <= mostBytes) return readBytes(path, mostBytes);
  throw new InputError(
    `${path} is past the limit of ${MOST_BYTES / 2 ** 20} MiB for a network. Use a smaller one.`,
  );
}

async function weightsBeside(path: string, location: string, parts: string[]): Promise<string> {
  const file = await realpath(join(dirname(path), ...parts)).catch(() => undefined);
  if (!file || !(await stat(file)).isFile()) {
    throw new InputError(
      `${path} keeps its weights in ${shown(location)}, which is not beside it. Put that file in the same folder, under that name.`,
    );
  }
  // Download tools make both files links into one store.
  const folders = [await realpath(dirname(path)), dirname(await realpath(path))];
  if (!folders.some((folder) => file.startsWith(join(folder, sep)))) throw outside(path, location);
  return file;
}

/** Checks that the runtime can open it, too. */
export async function readNetwork(source: string, options: DownloadOptions = {}): Promise<Network> {
  const download = downloadOf(source);
  const name = download ? shownUrl(download.url) : source;
  const onnx = await (download
    ? downloaded(download.url, download.checksums[0], MOST_BYTES, options)
    : readLimited(source, MOST_BYTES));
  const graph = readGraph(onnx, name);
  const weights: NetworkFiles['weights'] = [];
  let room = MOST_BYTES - onnx.length;
  for (const [location, size] of graph.weightFiles) {
    const parts = partsOf(location, name);
    const checksum = download?.checksums[weights.length + 1];
    if (download && !checksum) {
      throw new InputError(
        `${name} keeps its weights in ${shown(location)}, which needs a checksum too. Add it after a comma: #sha256=NETWORK,WEIGHTS.`,
      );
    }
    const data = await (checksum
      ? downloaded(new URL(parts.map(encodeURIComponent).join('/'), download.url), checksum, room, options)
      : readLimited(await weightsBeside(source, location, parts), room));
    if (data.length < size) {
      throw new InputError(
        `${name} needs ${size} bytes of weights, but ${shown(location)} has ${data.length}. Copy both files again.`,
      );
    }
    room -= data.length;
    weights.push({ path: location, data });
  }
  const network = keepNetwork({ onnx, weights }, graph);
  await openNetwork(network);
  return network;
}
