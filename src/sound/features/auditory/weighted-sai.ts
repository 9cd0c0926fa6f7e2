// The stage `weighted_sai`: each sample is added to a fading image at its lag from every recent strobe.
import { indices } from '../../dsp/statistics.js';
import { type Address, allocateEach, FLOAT_BYTES, LANES, type Workspace } from './kernels.js';
import { type AuditoryParameters, samplesIn } from './parameters.js';

/** A strobe this many periods of the centre frequency after the last one has full weight. */
const PERIODS_FOR_FULL_WEIGHT = 10;
/** Values past the end of a row to which the kernel may add zero. */
const OVERRUN = 16;
/** Smaller gains count as zero, since their products could be denormal. */
const SMALLEST_GAIN = 1e-9;

/** The size of the kernels' `ActiveStrobes`, whose ring is a power of two. */
const activeValues = (most: number): number => 5 + 2 * 2 ** Math.ceil(Math.log2(most));

/** The rows of channels beyond `centres` stay zero. */
export function weightedSaiStage(
  workspace: Workspace,
  parameters: AuditoryParameters,
  rate: number,
  centres: readonly number[],
) {
  const frameLength = samplesIn(parameters['sai.frame_period_ms'], rate);
  const minLag = samplesIn(parameters['sai.min_delay_ms'], rate);
  const maxLag = samplesIn(parameters['sai.max_delay_ms'], rate);
  const mostActive = parameters['sai.max_concurrent_strobes'];
  const gainAfter = (samples: number): number => {
    const gain = 0.5 ** (samples / (parameters['sai.buffer_memory_decay'] * rate));
    return gain < SMALLEST_GAIN ? 0 : gain;
  };
  /** What remains at the end of a frame: of the image before it, and of each of its samples. */
  const frameGain = gainAfter(frameLength);
  const sampleGains = workspace.store(
    indices(frameLength).map((index) => gainAfter(frameLength - 1 - index)),
  );
  /** The factor on the weight of the n-th newest strobe. */
  const recency = workspace.store(
    indices(mostActive).map((n) => (n + 1) ** -parameters['sai.strobe_weight_alpha']),
  );
  /** By channel: the weight that a strobe gains with each sample since the last one. */
  const weightPerSample = centres.map((centre) => centre / rate / PERIODS_FOR_FULL_WEIGHT);

  const { kernels } = workspace;
  const activeStrobes = allocateEach(workspace, centres.length, activeValues(mostActive));
  const lanes = allocateEach(workspace, LANES, frameLength);
  const lagCount = maxLag + 1;
  const image = workspace.allocate(parameters['gtfb.channel_count'] * lagCount + OVERRUN);
  return {
    /** Channels × lags, lowest channel first. */
    image,
    lagCount,
    /** Advances the rows of one group by a frame of `signal`, given each lane's list of strobes. */
    run(group: number, signal: Address, strobes: readonly Address[]): void {
      kernels.separateLanes(signal, frameLength, sampleGains, lanes[0], lanes[1] - lanes[0]);
      for (let lane = 0; lane < Math.min(LANES, centres.length - group * LANES); lane++) {
        const channel = group * LANES + lane;
        const row = image + channel * lagCount * FLOAT_BYTES;
        kernels.fade(row, lagCount, frameGain);
        kernels.integrate(
          lanes[lane],
          frameLength,
          strobes[lane],
          activeStrobes[channel],
          row,
          minLag,
          maxLag,
          mostActive,
          weightPerSample[channel],
          recency,
        );
      }
    },
  };
}
