// The stage `local_max`: strobes at the peaks that reach a falling threshold.
import { type Address, allocateEach, LANES, type Workspace } from './kernels.js';
import { type AuditoryParameters, samplesIn } from './parameters.js';

const STATE_VECTORS = 6;

export function localMaxStage(
  workspace: Workspace,
  parameters: AuditoryParameters,
  rate: number,
  groupCount: number,
) {
  /** The part of a peak by which its threshold falls each sample. */
  const decay = 1 / samplesIn(parameters['strobes.decay_time_ms'], rate);
  const timeout = samplesIn(parameters['strobes.timeout_ms'], rate);
  const states = allocateEach(workspace, groupCount, STATE_VECTORS * LANES);
  const strobes = allocateEach(workspace, LANES, 1 + samplesIn(parameters['sai.frame_period_ms'], rate));
  const [lists, listBytes] = [strobes[0], strobes[1] - strobes[0]];
  return {
    /** For each lane of the group that ran last: the number of its strobes, then their times. */
    strobes,
    /** Smooths at most a frame of one group, finds its strobes, and delays `signal` by one sample to match. */
    run(group: number, signal: Address, count: number, smoother: Address): void {
      workspace.kernels.findStrobes(signal, count, smoother, decay, timeout, states[group], lists, listBytes);
    },
  };
}
