// The stage `gt`: a bank of fourth-order gammatone filters, each as Slaney's four biquads.
import { indices } from '../../dsp/statistics.js';
import { erbNumber, frequencyAtErb } from './erb.js';
import { type Address, allocateEach, LANES, vectorsFor, type Workspace } from './kernels.js';
import type { AuditoryParameters } from './parameters.js';

const BANDWIDTH_IN_ERB = 1.019;
const COEFFICIENT_VECTORS = 8;
const STATE_VECTORS = 8;
/** An inaudible offset on the input keeps the filters out of denormal numbers, which are very slow. */
const OFFSET = 1e-18;
/** Each biquad has the zero radius × (cos θ + factor × sin θ). */
const ZERO_FACTORS = [Math.SQRT2 + 1, -Math.SQRT2 - 1, Math.SQRT2 - 1, 1 - Math.SQRT2];

const erbWidth = (hertz: number): number => 24.7 * (1 + 0.00437 * hertz);

/** Hz, lowest channel first. */
export function centreFrequencies(parameters: AuditoryParameters): number[] {
  const length = parameters['gtfb.channel_count'];
  const low = erbNumber(parameters['gtfb.min_frequency']);
  const high = erbNumber(parameters['gtfb.max_frequency']);
  return Array.from({ length }, (_, channel) =>
    frequencyAtErb(low + ((high - low) * channel) / (length - 1)),
  );
}

/** The magnitude of 1 + c1/z + c2/z² at an angle on the unit circle. */
function magnitude(angle: number, c1: number, c2: number): number {
  return Math.hypot(
    1 + c1 * Math.cos(angle) + c2 * Math.cos(2 * angle),
    c1 * Math.sin(angle) + c2 * Math.sin(2 * angle),
  );
}

/** Two feedback terms, four zeros, the gain that makes the response 1 at the centre, and the offset. */
function designChannel(centre: number, rate: number): number[] {
  const angle = (2 * Math.PI * centre) / rate;
  const radius = Math.exp((-2 * Math.PI * BANDWIDTH_IN_ERB * erbWidth(centre)) / rate);
  const feedback = [2 * radius * Math.cos(angle), -(radius ** 2)];
  const zeros = ZERO_FACTORS.map((factor) => -radius * (Math.cos(angle) + factor * Math.sin(angle)));
  const poleMagnitude = magnitude(angle, -feedback[0], -feedback[1]);
  const gain = zeros.reduce((product, zero) => (product * poleMagnitude) / magnitude(angle, zero, 0), 1);
  return [...feedback, ...zeros, gain, OFFSET];
}

/** A vector for each coefficient of one group of channels. Spare lanes are zero. */
function designGroup(centres: readonly number[], rate: number): Float32Array {
  const vectors = new Float32Array(COEFFICIENT_VECTORS * LANES);
  centres.forEach((centre, lane) => {
    designChannel(centre, rate).forEach((value, index) => {
      vectors[index * LANES + lane] = value;
    });
  });
  return vectors;
}

/** Gives the function that filters `count` samples of `input` into one group's `signal`. All `centres` are below half the `rate`. */
export function gammatoneStage(workspace: Workspace, centres: readonly number[], rate: number) {
  const coefficients = indices(vectorsFor(centres.length)).map((group) =>
    workspace.store(designGroup(centres.slice(group * LANES, (group + 1) * LANES), rate)),
  );
  const states = allocateEach(workspace, coefficients.length, STATE_VECTORS * LANES);
  return (group: number, input: Address, count: number, signal: Address): void =>
    workspace.kernels.gammatone(input, count, coefficients[group], states[group], signal);
}
