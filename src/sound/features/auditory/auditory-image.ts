import type { Sound } from '../../../audio/sound.js';
import { Chain } from './chain.js';
import type { Address } from './kernels.js';
import { type AuditoryParameters, auditoryParameters } from './parameters.js';

/** A stabilized auditory image: activity by channel and by lag after a strobe. */
export interface AuditoryFrame {
  /** `centreFrequencies.length` rows of `lagCount` values, lowest channel first. */
  readonly values: Float32Array;
  /** Hz. */
  readonly centreFrequencies: readonly number[];
  /** Lags are one sample apart, from 0. */
  readonly lagCount: number;
  /** Samples a second. */
  readonly rate: number;
}

function frameAt(address: Address, chain: Chain, rate: number): AuditoryFrame {
  const { lagCount } = chain.sai;
  const values = chain.workspace.floats(address, chain.centres.length * lagCount);
  return { values, centreFrequencies: chain.centres, lagCount, rate };
}

/**
 * Turns a stream of samples into a frame every `sai.frame_period_ms`. The frames are the same to the
 * last bit however the stream is cut. Its memory is constant and needs no closing.
 */
export class AuditoryImage {
  readonly #chain: Chain;
  readonly #frame: AuditoryFrame;

  constructor(rate: number, parameters: Partial<AuditoryParameters> = {}) {
    this.#chain = new Chain(rate, auditoryParameters(parameters));
    this.#frame = frameAt(this.#chain.sai.image, this.#chain, rate);
  }

  /** Samples from one frame to the next. */
  get frameLength(): number {
    return this.#chain.frameLength;
  }

  /**
   * Calls `onFrame` for each frame that `samples` complete. The frame's values are the running image
   * itself: do not change them, and copy them to keep them.
   */
  push(samples: Float32Array, onFrame: (frame: AuditoryFrame) => void): void {
    this.#chain.push(samples, () => onFrame(this.#frame));
  }

  /** Completes a begun frame with silence, as at the end of a sound. */
  flush(onFrame: (frame: AuditoryFrame) => void): void {
    this.#chain.flush(() => onFrame(this.#frame));
  }
}

/** @internal The mean of the frames of a stream, in constant memory. */
export class MeanImage {
  readonly #chain: Chain;
  readonly #mean: Address;
  readonly #frame: AuditoryFrame;
  #frameCount = 0;

  constructor(rate: number, parameters: Partial<AuditoryParameters>) {
    this.#chain = new Chain(rate, auditoryParameters(parameters));
    this.#mean = this.#chain.workspace.allocate(this.#chain.centres.length * this.#chain.sai.lagCount);
    this.#frame = frameAt(this.#mean, this.#chain, rate);
  }

  push(samples: Float32Array): void {
    this.#chain.push(samples, () => this.#addFrame());
  }

  /** The values are a copy, so that keeping them does not keep the chain's memory. */
  finish(): AuditoryFrame {
    this.#chain.flush(() => this.#addFrame());
    return { ...this.#frame, values: this.#frame.values.slice() };
  }

  #addFrame(): void {
    const { workspace, sai } = this.#chain;
    workspace.kernels.blend(this.#mean, sai.image, this.#frame.values.length, 1 / ++this.#frameCount);
  }
}

/** The mean of all frames of a sound, the last one completed with silence. All zero if it is empty. */
export function meanAuditoryImage(sound: Sound, parameters: Partial<AuditoryParameters> = {}): AuditoryFrame {
  const mean = new MeanImage(sound.rate, parameters);
  mean.push(sound.samples);
  return mean.finish();
}
