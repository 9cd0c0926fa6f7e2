// Reads a network with its weights, by its name or from a file or a URL.
import { realpath, stat } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { InputError } from '../../../errors.js';
import { fileError } from '../../../files/file-error.js';
import { readBytes } from '../../../files/text.js';
import { shown } from '../../parts/options.js';
import { isCheckpoint } from './checkpoint.js';
import { type DownloadOptions, downloaded, downloadOf, shownUrl } from './download.js';
import { readGraph } from './graph.js';
import { openNetwork } from './runtime.js';
import { keepNetwork, type Network, type NetworkFiles } from './store.js';

/** Of all its files together. */
const MOST_BYTES = 2 ** 29;

const RELEASE = 'https://github.com/fschmid56/EfficientAT/releases/download/v0.0.1';

/** EfficientAT's official checkpoints. */
export const NAMED_NETWORKS = new Map([
  [
    'mn04',
    `${RELEASE}/mn04_as_mAP_432.pt#sha256=899a8c6217063f6941793102a2780b3dd788ab11fce468d9cf5f0577c453321c`,
  ],
  [
    'mn10',
    `${RELEASE}/mn10_as_mAP_471.pt#sha256=0bd7dc2443af498c289a2e739f02ebb515d6aa3fd3ab9db539c86123ae368a4e`,
  ],
]);

/** The name, file or URL of the network that is used unless another is given. */
export const defaultNetwork = (): string => process.env.RSB_NETWORK?.trim() || 'mn04';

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
    if (!/^\w+$/.test(path)) throw fileError('read', path, error);
    const names = [...NAMED_NETWORKS.keys()].join(', ');
    throw new InputError(`There is no network called ${shown(path)}. Give ${names}, a file or a URL.`);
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
export async function readNetwork(
  source = defaultNetwork(),
  options: DownloadOptions = {},
): Promise<Network> {
  const download = downloadOf(NAMED_NETWORKS.get(source) ?? source);
  const name = download ? shownUrl(download.url) : source;
  const onnx = await (download
    ? downloaded(download.url, download.checksums[0], MOST_BYTES, options)
    : readLimited(source, MOST_BYTES));
  if (isCheckpoint(onnx)) return keepNetwork({ onnx, weights: [] }, name);
  const weights: NetworkFiles['weights'] = [];
  let room = MOST_BYTES - onnx.length;
  for (const [location, size] of readGraph(onnx, name).weightFiles) {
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
  const network = keepNetwork({ onnx, weights }, name);
  await openNetwork(network);
  return network;
}
