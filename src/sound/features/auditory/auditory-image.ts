import { type Sound, usableSample } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { indices } from '../../dsp/statistics.js';
import { centreFrequencies, gammatoneStage } from './gammatone.js';
import { hclStage } from './hcl.js';
import { type Address, createWorkspace, LANES, vectorsFor } from './kernels.js';
import { localMaxStage } from './local-max.js';
import { type AuditoryParameters, auditoryParameters, samplesIn } from './parameters.js';
import { weightedSaiStage } from './weighted-sai.js';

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

/**
 * Turns a stream of samples into a frame every `sai.frame_period_ms`. The frames are the same to the
 * last bit however the stream is cut. Its memory is constant and needs no closing.
 */
export class AuditoryImage {
  /** @internal The memory of the stages `gt` to `weighted_sai`. They only ever run on whole frames. */
  readonly workspace = createWorkspace();
  /** @internal Where the running image lies in it. */
  readonly address: Address;
  /** @internal */
  readonly shape: Omit<AuditoryFrame, 'values'>;
  readonly #frameLength: number;
  readonly #input: Address;
  readonly #runFrame: () => void;
  /** Samples that wait in the input for their frame to fill. */
  #waiting = 0;

  constructor(rate: number, parameters: Partial<AuditoryParameters> = {}) {
    const all = auditoryParameters(parameters);
    checkRate(rate, all['gtfb.min_frequency']);
    const { workspace } = this;
    const centres = centreFrequencies(all);
    const audible = centres.filter((centre) => centre < rate / 2);
    const groups = indices(vectorsFor(audible.length));
    const length = samplesIn(all['sai.frame_period_ms'], rate);
    const input = workspace.allocate(length);
    const signal = workspace.allocate(LANES * LANES * vectorsFor(length));
    const gammatone = gammatoneStage(workspace, audible, rate);
    const hcl = hclStage(workspace, all, rate, groups.length);
    const localMax = localMaxStage(workspace, all, rate, groups.length);
    const sai = weightedSaiStage(workspace, all, rate, audible);
    this.address = sai.image;
    this.shape = { centreFrequencies: centres, lagCount: sai.lagCount, rate };
    this.#frameLength = length;
    this.#input = input;
    // A group goes through all the stages before the next, so that its signal stays in the cache.
    this.#runFrame = () => {
      // Turning round begins with the rows of the image that are still in the cache.
      for (const group of groups.reverse()) {
        gammatone(group, input, length, signal);
        hcl.run(group, signal, length);
        localMax.run(group, signal, length, hcl.lastSmoother);
        sai.run(group, signal, localMax.strobes);
      }
    };
  }

  /** Samples from one frame to the next. */
  get frameLength(): number {
    return this.#frameLength;
  }

  /**
   * Calls `onFrame` for each frame that `samples` complete. The frame's values are the running image
   * itself: do not change them, and copy them to keep them.
   */
  push(samples: Float32Array, onFrame: (frame: AuditoryFrame) => void): void {
    const input = this.workspace.floats(this.#input, this.#frameLength);
    for (let next = 0; next < samples.length; ) {
      let waiting = this.#waiting;
      while (next < samples.length && waiting < input.length)
        input[waiting++] = usableSample(samples[next++]);
      this.#waiting = waiting % input.length;
      if (waiting < input.length) return;
      this.#runFrame();
      onFrame(this.frameAt(this.address));
    }
  }

  /** Completes a begun frame with silence, as at the end of a sound. */
  flush(onFrame: (frame: AuditoryFrame) => void): void {
    if (this.#waiting > 0) this.push(new Float32Array(this.#frameLength - this.#waiting), onFrame);
  }

  /** @internal A view of the workspace. */
  frameAt(address: Address): AuditoryFrame {
    const { centreFrequencies, lagCount } = this.shape;
    return { values: this.workspace.floats(address, centreFrequencies.length * lagCount), ...this.shape };
  }
}

/** @internal The mean of the frames of a stream, in constant memory. */
export function meanImage(rate: number, parameters: Partial<AuditoryParameters>) {
  const image = new AuditoryImage(rate, parameters);
  const { workspace, address, shape } = image;
  const mean = workspace.allocate(shape.centreFrequencies.length * shape.lagCount);
  let count = 0;
  const add = ({ values }: AuditoryFrame): void =>
    workspace.kernels.blend(mean, address, values.length, 1 / ++count);
  return {
    push: (samples: Float32Array): void => image.push(samples, add),
    /** The values are a copy, so that keeping them does not keep the workspace. */
    finish(): AuditoryFrame {
      image.flush(add);
      return { ...shape, values: image.frameAt(mean).values.slice() };
    },
  };
}

/** The mean of all frames of a sound, the last one completed with silence. All zero if it is empty. */
export function meanAuditoryImage(sound: Sound, parameters: Partial<AuditoryParameters> = {}): AuditoryFrame {
  const mean = meanImage(sound.rate, parameters);
  mean.push(sound.samples);
  return mean.finish();
}
