// The stage `local_max`: strobes at the peaks that reach a falling threshold.
import { type Address, allocateEach, FLOAT_BYTES, LANES, type Workspace } from './kernels.js';
import { type AuditoryParameters, samplesIn } from './parameters.js';

const STATE_VECTORS = 6;

interface LocalMaxCoefficients {
  /** The part of a peak by which its threshold falls each sample. */
  decay: number;
  /** Samples. */
  timeout: number;
}

function design(parameters: AuditoryParameters, rate: number): LocalMaxCoefficients {
  return {
    decay: 1 / samplesIn(parameters['strobes.decay_time_ms'], rate),
    timeout: samplesIn(parameters['strobes.timeout_ms'], rate),
  };
}

export class LocalMax {
  /** For each lane of the group that ran last: the number of its strobes, then their times. */
  readonly strobes: readonly Address[];
  readonly #workspace: Workspace;
  readonly #coefficients: LocalMaxCoefficients;
  readonly #states: Address[];
  readonly #listBytes: number;

  constructor(workspace: Workspace, parameters: AuditoryParameters, rate: number, groupCount: number) {
    this.#workspace = workspace;
    this.#coefficients = design(parameters, rate);
    this.#states = allocateEach(workspace, groupCount, STATE_VECTORS * LANES);
    const listLength = 1 + samplesIn(parameters['sai.frame_period_ms'], rate);
    const lists = workspace.allocate(LANES * listLength);
    this.#listBytes = listLength * FLOAT_BYTES;
    this.strobes = Array.from({ length: LANES }, (_, lane) => lists + lane * this.#listBytes);
  }

  /** Smooths at most a frame of one group, finds its strobes, and delays `signal` by one sample to match. */
  run(group: number, signal: Address, count: number, smoother: Address): void {
    const { decay, timeout } = this.#coefficients;
    const state = this.#states[group];
    this.#workspace.kernels.findStrobes(
      signal,
      count,
      smoother,
      decay,
      timeout,
      state,
      this.strobes[0],
      this.#listBytes,
    );
  }
}
