// Runs a network: a checkpoint on our own kernels, and an ONNX file on ONNX Runtime.
import { transpose } from '../../dsp/matrix.js';
import { isCheckpoint } from './checkpoint.js';
import { BANDS } from './mobilenet.js';
import { openOnnx, runOnnx, type Tensor } from './onnx-runtime.js';
import { mobileNetOf, type Network } from './store.js';

/** Does the slow part of the first `runNetwork` without blocking this thread. */
export async function openNetwork(network: Network): Promise<void> {
  if (!isCheckpoint(network.onnx)) await openOnnx(network);
}

/** The float outputs for the network's one input. */
export function runNetwork(network: Network, input: Tensor): Record<string, Tensor> {
  if (!isCheckpoint(network.onnx)) return runOnnx(network, input);
  const { values } = input;
  const spectrogram = transpose({ rows: BANDS, columns: values.length / BANDS, values });
  const { logits, embedding } = mobileNetOf(network).run(spectrogram);
  return {
    logits: { shape: [1, logits.length], values: logits },
    features: { shape: [1, embedding.length], values: embedding },
  };
}
