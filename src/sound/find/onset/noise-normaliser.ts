import { Scratch } from '../../dsp/scratch.js';
import { BANDS, framesIn } from './bands.js';

/** What the network is told of each band in a hop: three values for each of its two frames. */
export const INPUTS_A_BAND = 6;
/** By then the stream's age no longer matters. */
const MATURE_HOPS = 1000;

const scratch = new Scratch('noise-normaliser');

/** Sets a stream's band powers against its own background; assembly/noise-normaliser.ts says how. */
export class NoiseNormaliser {
  readonly #state = new Float32Array(2 * BANDS);
  #hops = 0;

  /** The power of each band when nothing sounds. */
  get floor(): Float32Array {
    return this.#state.subarray(0, BANDS);
  }

  /** The network's input for some whole hops. It is valid until the next call on any stream. */
  push(powers: Float32Array): Float32Array {
    const hops = framesIn(powers) / 2;
    const size = hops * BANDS * INPUTS_A_BAND;
    const { wasm, addresses } = scratch.layOut(powers, this.#state, size);
    wasm.kernels.describe(addresses[0], hops, this.#hops, addresses[1], addresses[2]);
    this.#state.set(wasm.floats(addresses[1], this.#state.length));
    this.#hops = Math.min(MATURE_HOPS, this.#hops + hops);
    return wasm.floats(addresses[2], size);
  }
}
