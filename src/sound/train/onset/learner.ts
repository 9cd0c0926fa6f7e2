// The work of one thread in training: mix a scene, listen to it, and find how the weights should change.
import { Random } from '../../dsp/random.js';
import { BANDS } from '../../find/onset/bands.js';
import type { Codes, Material, Sample } from '../../find/onset/material.js';
import { FIRST_CLASS } from '../../find/onset/network/layers.js';
import { lossOf } from '../../find/onset/network/loss.js';
import { Network } from '../../find/onset/network/network.js';
import { NoiseNormaliser } from '../../find/onset/noise-normaliser.js';
import { type MixedScene, Mixer } from '../mixing/mixer.js';

export interface LearnerSetup {
  classes: number;
  material: Material;
  generated: Codes[];
  lessons?: Sample[];
  /** The layers before this one stay as they are. */
  firstLayer: number;
  seed: number;
}

/** One step's work. Each of the streams is always given to the same thread. The arrays are shared. */
export interface Batch {
  weights: Float32Array;
  streams: { number: number; gradient: Float32Array }[];
}

/** A scene that is being listened to, a stretch at each step. */
interface Listening extends MixedScene {
  hop: number;
  normaliser: NoiseNormaliser;
  history: Float32Array[];
}

const STRETCH_HOPS = 192;
const STRETCHES_A_SCENE = 3;
const DROPOUT = 0.1;

/** Gives the function that fills in the gradients of a batch, and answers with its loss. */
export function learner(setup: LearnerSetup): (batch: Batch) => number {
  const { classes, material, generated, lessons, firstLayer, seed } = setup;
  const mixer = new Mixer(material, generated, lessons);
  const network = new Network(classes, STRETCH_HOPS);
  const streams: { random: Random; scene: Listening }[] = [];

  function newScene(stretches: number, random: Random): Listening {
    const scene = mixer.scene(stretches * STRETCH_HOPS, random);
    return { ...scene, hop: 0, normaliser: new NoiseNormaliser(), history: network.newHistory() };
  }

  function listen(number: number, gradient: Float32Array): number {
    const random = streams[number]?.random ?? new Random(seed ^ Math.imul(number + 1, 0xc2b2ae35));
    // First scenes differ in length, so that the streams do not all start anew at the same step.
    streams[number] ??= { random, scene: newScene(1 + (number % STRETCHES_A_SCENE), random) };
    if (streams[number].scene.powers.length === 0)
      streams[number].scene = newScene(STRETCHES_A_SCENE, random);
    const { scene } = streams[number];
    const { powers, hop } = scene;
    const size = 2 * STRETCH_HOPS * BANDS;
    const sounds = scene.sounds.map(({ kind, onset, offset }) => ({
      kind,
      onset: onset - hop,
      offset: offset - hop,
    }));
    scene.powers = powers.subarray(size);
    scene.hop += STRETCH_HOPS;
    network.dropOut(DROPOUT, random);
    const scores = network.forward(scene.normaliser.push(powers.subarray(0, size)), scene.history);
    const loss = lossOf(scores, network.errors(), FIRST_CLASS + classes, sounds);
    gradient.set(network.backward(firstLayer));
    return loss;
  }

  return ({ weights, streams }) => {
    network.setWeights(weights);
    return streams.reduce((loss, { number, gradient }) => loss + listen(number, gradient), 0);
  };
}
