// The stage `hcl`: half-wave rectification, compression and low-pass, giving the neural activity pattern.
import { type Address, allocateEach, LANES, type Workspace } from './kernels.js';
import type { AuditoryParameters } from './parameters.js';

interface HclCoefficients {
  compresses: boolean;
  /** The kernel applies two poles a pass; 0 stands for none. Its first pass also rectifies. */
  passes: [number, number][];
}

function design(parameters: AuditoryParameters, rate: number): HclCoefficients {
  const order = parameters['nap.do_lowpass'] ? parameters['nap.lowpass_order'] : 0;
  const pole = Math.exp((-2 * Math.PI * parameters['nap.lowpass_cutoff']) / rate);
  const poleAt = (index: number): number => (index < order ? pole : 0);
  const length = Math.max(1, Math.ceil(order / 2));
  return {
    compresses: parameters['nap.do_log_compression'],
    passes: Array.from({ length }, (_, pass) => [poleAt(2 * pass), poleAt(2 * pass + 1)]),
  };
}

export class Hcl {
  readonly #workspace: Workspace;
  readonly #coefficients: HclCoefficients;
  /** By pass, then by group. */
  readonly #states: Address[][];

  constructor(workspace: Workspace, parameters: AuditoryParameters, rate: number, groupCount: number) {
    this.#workspace = workspace;
    this.#coefficients = design(parameters, rate);
    this.#states = this.#coefficients.passes.map(() => allocateEach(workspace, groupCount, 2 * LANES));
  }

  /** Works in place on `count` samples of one group. */
  run(group: number, signal: Address, count: number): void {
    const { kernels } = this.#workspace;
    if (this.#coefficients.compresses) kernels.compress(signal, count);
    this.#coefficients.passes.forEach(([first, second], pass) => {
      kernels.rectifyAndSmooth(signal, count, first, second, this.#states[pass][group]);
    });
  }
}
