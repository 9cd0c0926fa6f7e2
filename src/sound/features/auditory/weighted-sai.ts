// The stage `weighted_sai`: each sample is added to a fading image at its lag from every recent strobe.
import {
  type Address,
  allocateEach,
  FLOAT_BYTES,
  LANES,
  VECTOR_BYTES,
  vectorsFor,
  type Workspace,
} from './kernels.js';
import { type AuditoryParameters, samplesIn } from './parameters.js';

/** A strobe this many periods of the centre frequency after the last one has full weight. */
const PERIODS_FOR_FULL_WEIGHT = 10;
/** Values past the end of a row to which the kernel may add zero. */
const OVERRUN = 16;
/** Smaller gains count as zero, since their products could be denormal. */
const SMALLEST_GAIN = 1e-9;

/** The size of the kernels' `ActiveStrobes`, whose ring is a power of two. */
const activeValues = (most: number): number => 5 + 2 * 2 ** Math.ceil(Math.log2(most));

interface SaiCoefficients {
  /** Samples, as are the lags. */
  frameLength: number;
  minLag: number;
  maxLag: number;
  /** What remains of the image after a frame. */
  frameGain: number;
  /** What remains of each sample of a frame at its end. */
  sampleGains: number[];
  /** The factor on the weight of the n-th newest strobe. */
  recency: number[];
  /** By channel: the weight that a strobe gains with each sample since the last one. */
  weightPerSample: number[];
}

function design(parameters: AuditoryParameters, rate: number, centres: readonly number[]): SaiCoefficients {
  const frameLength = samplesIn(parameters['sai.frame_period_ms'], rate);
  const gainAfter = (samples: number): number => {
    const gain = 0.5 ** (samples / (parameters['sai.buffer_memory_decay'] * rate));
    return gain < SMALLEST_GAIN ? 0 : gain;
  };
  const alpha = parameters['sai.strobe_weight_alpha'];
  return {
    frameLength,
    minLag: samplesIn(parameters['sai.min_delay_ms'], rate),
    maxLag: samplesIn(parameters['sai.max_delay_ms'], rate),
    frameGain: gainAfter(frameLength),
    sampleGains: Array.from({ length: frameLength }, (_, index) => gainAfter(frameLength - 1 - index)),
    recency: Array.from({ length: parameters['sai.max_concurrent_strobes'] }, (_, n) => (n + 1) ** -alpha),
    weightPerSample: centres.map((centre) => centre / rate / PERIODS_FOR_FULL_WEIGHT),
  };
}

export class WeightedSai {
  /** Channels × lags, lowest channel first. */
  readonly image: Address;
  readonly lagCount: number;
  readonly #workspace: Workspace;
  readonly #coefficients: SaiCoefficients;
  readonly #sampleGains: Address;
  readonly #recency: Address;
  readonly #activeStrobes: Address[];
  /** Room for a frame of each lane. */
  readonly #rows: Address;
  readonly #rowBytes: number;

  /** The rows of channels beyond `centres` stay zero. */
  constructor(
    workspace: Workspace,
    parameters: AuditoryParameters,
    rate: number,
    centres: readonly number[],
  ) {
    this.#workspace = workspace;
    this.#coefficients = design(parameters, rate, centres);
    const { frameLength, maxLag, sampleGains, recency } = this.#coefficients;
    this.#sampleGains = workspace.store(sampleGains);
    this.#recency = workspace.store(recency);
    this.#activeStrobes = allocateEach(workspace, centres.length, activeValues(recency.length));
    this.#rowBytes = vectorsFor(frameLength) * VECTOR_BYTES;
    this.#rows = workspace.allocate((LANES * this.#rowBytes) / FLOAT_BYTES);
    this.lagCount = maxLag + 1;
    this.image = workspace.allocate(parameters['gtfb.channel_count'] * this.lagCount + OVERRUN);
  }

  /** Advances the rows of one group by a frame of `signal`, given each lane's list of strobes. */
  run(group: number, signal: Address, strobes: readonly Address[]): void {
    const { kernels } = this.#workspace;
    const { frameLength, frameGain, minLag, maxLag, recency, weightPerSample } = this.#coefficients;
    kernels.separateLanes(signal, frameLength, this.#sampleGains, this.#rows, this.#rowBytes);
    const laneCount = Math.min(LANES, weightPerSample.length - group * LANES);
    for (let lane = 0; lane < laneCount; lane++) {
      const channel = group * LANES + lane;
      const row = this.image + channel * this.lagCount * FLOAT_BYTES;
      kernels.fade(row, this.lagCount, frameGain);
      kernels.integrate(
        this.#rows + lane * this.#rowBytes,
        frameLength,
        strobes[lane],
        this.#activeStrobes[channel],
        row,
        minLag,
        maxLag,
        recency.length,
        weightPerSample[channel],
        this.#recency,
      );
    }
  }
}
