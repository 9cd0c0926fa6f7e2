// The networks that this process has read. A recipe names one by its digest alone, and so stays plain JSON.
import { createHash } from 'node:crypto';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { InputError, messageOf } from '../../../errors.js';
import { isCheckpoint, readCheckpoint } from './checkpoint.js';
import { type Graph, type Port, readGraph } from './graph.js';
import { BANDS, MobileNet } from './mobilenet.js';

/** A network's file and the files of weights that it names, as saved models hold them. */
export interface NetworkFiles {
  /** In ONNX, or else a checkpoint. */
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

/** Each thread has its own, by digest. */
const mobileNets = new Map<string, MobileNet>();

export function mobileNetOf({ digest, onnx }: Pick<Network, 'digest' | 'onnx'>): MobileNet {
  const mobileNet = mobileNets.get(digest) ?? new MobileNet(readCheckpoint(onnx));
  mobileNets.set(digest, mobileNet);
  return mobileNet;
}

/** A checkpoint has the inputs and outputs of its export to ONNX. */
function graphOf(digest: string, onnx: Uint8Array, source: string): Graph {
  if (!isCheckpoint(onnx)) return readGraph(onnx, source);
  const port = (name: string, ...shape: number[]): Port => ({ name, isFloat: true, shape: [1, ...shape] });
  try {
    const { classes, embeddingWidth } = mobileNetOf({ digest, onnx });
    const outputs = [port('logits', classes), port('features', embeddingWidth)];
    return { inputs: [port('spec', 1, BANDS, 0)], outputs, weightFiles: new Map() };
  } catch (cause) {
    throw new InputError(
      `${source} is not a checkpoint of EfficientAT's MobileNet: ${messageOf(cause)}. Copy it again, or export another kind of network to ONNX.`,
      { cause },
    );
  }
}

/** Makes a network available to this thread, and to those that it starts from now on. */
export function keepNetwork({ onnx, weights }: NetworkFiles, source = 'Its network'): Network {
  const hash = createHash('sha256').update(onnx);
  for (const { data } of weights) hash.update(data);
  const digest = hash.digest('hex');
  const network = networks.get(digest) ?? {
    digest,
    graph: graphOf(digest, onnx, source),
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
    'This recipe needs a pretrained network. Name it with --network or --onnx, or in code with withNetwork().',
  );
}
