// The networks that this process has read. A recipe names one by its digest alone, and so stays plain JSON.
import { createHash } from 'node:crypto';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { InputError } from '../../../errors.js';
import { type Graph, readGraph } from './graph.js';

/** An ONNX file and the files of weights that it names. */
export interface NetworkFiles {
  onnx: Uint8Array;
  weights: { path: string; data: Uint8Array }[];
}

export interface Network extends NetworkFiles {
  digest: string;
  graph: Graph;
}

const KEY = 'rsb-node networks';

// Each new thread starts with a copy of this map, whose bytes are shared.
const networks = (getEnvironmentData(KEY) as Map<string, Network> | undefined) ?? new Map<string, Network>();
setEnvironmentData(KEY, networks);

function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}

/** Makes a network available to this thread, and to those that it starts from now on. */
export function keepNetwork({ onnx, weights }: NetworkFiles, graph?: Graph): Network {
  const hash = createHash('sha256').update(onnx);
  for (const { data } of weights) hash.update(data);
  const digest = hash.digest('hex');
  const network = networks.get(digest) ?? {
    digest,
    graph: graph ?? readGraph(onnx, 'Its network'),
    onnx: shared(onnx),
    weights: weights.map(({ path, data }) => ({ path, data: shared(data) })),
  };
  networks.set(digest, network);
  return network;
}

export function networkOf(digest: string): Network {
  const network = networks.get(digest);
  if (network) return network;
  throw new InputError(
    'This recipe needs a pretrained network. Give its file with --onnx FILE, or in code with withNetwork(). docs/pretrained.md says where to get one.',
  );
}
