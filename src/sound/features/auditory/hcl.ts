// The stage `hcl`: half-wave rectification, compression and low-pass, giving the neural activity pattern.
import { type Address, allocateEach, LANES, type Workspace } from './kernels.js';
import type { AuditoryParameters } from './parameters.js';

/** Rectifying to just above zero makes silence a constant: it has no peaks and no denormals. */
const FLOOR = 1e-12;

/** The coefficients of each smoother, which has two poles; 0 stands for none. */
function design(parameters: AuditoryParameters, rate: number): number[][] {
  const order = parameters['nap.do_lowpass'] ? parameters['nap.lowpass_order'] : 0;
  const pole = Math.fround(Math.exp((-2 * Math.PI * parameters['nap.lowpass_cutoff']) / rate));
  const lowPass = (index: number): number[] => (index < order ? [pole, 1 - pole] : [0, 1]);
  return Array.from({ length: Math.max(1, Math.ceil(order / 2)) }, (_, pass) =>
    [FLOOR, ...lowPass(2 * pass), ...lowPass(2 * pass + 1)].flatMap((value) => new Array(LANES).fill(value)),
  );
}

export function hclStage(
  workspace: Workspace,
  parameters: AuditoryParameters,
  rate: number,
  groupCount: number,
) {
  const { kernels } = workspace;
  const smoothers = design(parameters, rate).map((coefficients) => workspace.store(coefficients));
  const states = smoothers.slice(1).map(() => allocateEach(workspace, groupCount, 2 * LANES));
  return {
    /** `run` leaves this one to the next stage, which applies it at little cost. */
    lastSmoother: smoothers[smoothers.length - 1],
    /** Works in place on `count` samples of one group. */
    run(group: number, signal: Address, count: number): void {
      if (parameters['nap.do_log_compression']) kernels.compress(signal, count);
      for (const [pass, state] of states.entries())
        kernels.smooth(signal, count, smoothers[pass], state[group]);
    },
  };
}
