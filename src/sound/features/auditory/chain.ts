import { usableSample } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { centreFrequencies, Gammatone } from './gammatone.js';
import { Hcl } from './hcl.js';
import { type Address, createWorkspace, LANES, vectorsFor } from './kernels.js';
import { LocalMax } from './local-max.js';
import { type AuditoryParameters, samplesIn } from './parameters.js';
import { WeightedSai } from './weighted-sai.js';

const MIN_RATE = 1000;
/** Above this, 32-bit floats cannot hold the coefficients of the lowest channels. */
const MAX_RATE = 384000;

function checkRate(rate: number, lowestCentre: number): void {
  if (!(rate >= MIN_RATE && rate <= MAX_RATE)) {
    throw new InputError(
      `An auditory image needs a sample rate from ${MIN_RATE} to ${MAX_RATE} Hz, not ${rate}. Resample the sound.`,
    );
  }
  if (lowestCentre >= rate / 2) {
    throw new InputError(
      `A sound sampled at ${rate} Hz has nothing above gtfb.min_frequency (${lowestCentre} Hz). Lower that parameter.`,
    );
  }
}

/** The stages `gt` to `weighted_sai` in one WebAssembly memory. They only ever run on whole frames. */
export class Chain {
  readonly workspace = createWorkspace();
  /** Hz, of every channel. Those at or above half the rate are not computed. */
  readonly centres: readonly number[];
  readonly frameLength: number;
  readonly sai: WeightedSai;
  readonly #gammatone: Gammatone;
  readonly #hcl: Hcl;
  readonly #localMax: LocalMax;
  readonly #groups: number[];
  readonly #input: Address;
  readonly #signal: Address;
  /** Samples that wait in the input for their frame to fill. */
  #waiting = 0;

  constructor(rate: number, parameters: AuditoryParameters) {
    checkRate(rate, parameters['gtfb.min_frequency']);
    this.centres = centreFrequencies(parameters);
    this.frameLength = samplesIn(parameters['sai.frame_period_ms'], rate);
    const audible = this.centres.filter((centre) => centre < rate / 2);
    const groupCount = vectorsFor(audible.length);
    this.#groups = Array.from({ length: groupCount }, (_, group) => group);
    this.#input = this.workspace.allocate(this.frameLength);
    this.#signal = this.workspace.allocate(LANES * LANES * vectorsFor(this.frameLength));
    this.#gammatone = new Gammatone(this.workspace, audible, rate);
    this.#hcl = new Hcl(this.workspace, parameters, rate, groupCount);
    this.#localMax = new LocalMax(this.workspace, parameters, rate, groupCount);
    this.sai = new WeightedSai(this.workspace, parameters, rate, audible);
  }

  /** Calls `onFrame` whenever `samples` complete a frame; `sai.image` then holds it. */
  push(samples: Float32Array, onFrame: () => void): void {
    for (let next = 0; next < samples.length; ) {
      const input = this.workspace.floats(this.#input, this.frameLength);
      let waiting = this.#waiting;
      while (next < samples.length && waiting < input.length)
        input[waiting++] = usableSample(samples[next++]);
      this.#waiting = waiting;
      if (this.#waiting < input.length) return;
      this.#waiting = 0;
      this.#runFrame();
      onFrame();
    }
  }

  /** Completes a begun frame with silence. */
  flush(onFrame: () => void): void {
    if (this.#waiting > 0) this.push(new Float32Array(this.frameLength - this.#waiting), onFrame);
  }

  /** A group goes through all the stages before the next, so that its signal stays in the cache. */
  #runFrame(): void {
    // Turning round begins with the rows of the image that are still in the cache.
    for (const group of this.#groups.reverse()) {
      this.#gammatone.run(group, this.#input, this.frameLength, this.#signal);
      this.#hcl.run(group, this.#signal, this.frameLength);
      this.#localMax.run(group, this.#signal, this.frameLength, this.#hcl.lastSmoother);
      this.sai.run(group, this.#signal, this.#localMax.strobes);
    }
  }
}
