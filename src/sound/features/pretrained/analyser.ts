// One pass of EfficientAT over a short window, which serves built-in and taught sounds alike.
import { resample } from '../../../audio/resample.js';
import type { Sound } from '../../../audio/sound.js';
import { readOptions } from '../../parts/options.js';
import { AUDIOSET_CLASSES, embeddingOf } from '../extractors/onnx.js';
import { isCheckpoint } from './checkpoint.js';
import { atOnePeak, gainToOnePeak, INPUT_OPTIONS, outputsBy, widthOf } from './input.js';
import { spectrogramBy } from './spectrogram.js';
import { mobileNetOf, type Network } from './store.js';

export interface Analysis {
  /** The log-odds of AudioSet's classes. A network with other classes gives its own, or none. */
  logits: Float32Array;
  embedding: Float32Array;
}

const EFFICIENTAT = readOptions(INPUT_OPTIONS, {}, 'EfficientAT');

/** Every lesson makes new analysers, and the filter bank takes longer to make than several windows to judge. */
let shared: ReturnType<typeof spectrogramBy> | undefined;

/** Gives the function from a sound, scaled to one peak level and not repeated, to what the network makes of it. */
export function analyserOf(network: Network): (sound: Sound) => Analysis {
  if (isCheckpoint(network.onnx)) {
    // This way copies nothing, which spares a process that listens all day tens of megabytes of garbage.
    shared ??= spectrogramBy(EFFICIENTAT);
    const spectrogramOf = shared;
    return (sound) =>
      mobileNetOf(network).run(
        spectrogramOf(resample(sound, EFFICIENTAT.rate).samples, gainToOnePeak(sound.samples)),
      );
  }
  const { graph } = network;
  const classes = graph.outputs.filter(({ shape }) => widthOf(shape) === AUDIOSET_CLASSES);
  const names = [embeddingOf(graph, ''), ...classes.slice(0, 1).map(({ name }) => name)];
  const outputs = outputsBy(network, { ...EFFICIENTAT, seconds: 0 }, names);
  return (sound) => {
    const [embedding, logits = new Float32Array()] = outputs(atOnePeak(sound));
    return { logits, embedding };
  };
}

/** One row of features: AudioSet's log-odds, then the embedding. */
export function rowOfAnalysis({ logits, embedding }: Analysis): Float32Array {
  const row = new Float32Array(AUDIOSET_CLASSES + embedding.length);
  row.set(logits);
  row.set(embedding, AUDIOSET_CLASSES);
  return row;
}

export const analysisIn = (row: Float32Array): Analysis => ({
  logits: row.subarray(0, AUDIOSET_CLASSES),
  embedding: row.subarray(AUDIOSET_CLASSES),
});
