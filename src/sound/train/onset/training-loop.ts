// The training loop of the room model's network.
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { indices, sum } from '../../dsp/statistics.js';
import { layersFor } from '../../find/onset/network/layers.js';
import { Optimizer } from '../../find/onset/network/optimizer.js';
import { JobThread } from '../../threads.js';
import { type Batch, type LearnerSetup, learner } from './learner.js';

export interface Schedule {
  steps: number;
  /** The learning rate at its highest. */
  rate: number;
  /** 0 uses the calling thread. */
  threads?: number;
  signal?: AbortSignal;
  onStep?: (done: number, loss: number) => void;
}

type Lane = Pick<JobThread<Batch, number>, 'run' | 'close'>;

const STREAMS = 8;

const sharedFloats = (count: number): Float32Array => new Float32Array(new SharedArrayBuffer(4 * count));

function openLanes(setup: LearnerSetup, threads = availableParallelism()): Lane[] {
  if (threads > 0)
    return indices(Math.min(threads, STREAMS)).map(() => new JobThread('train/onset/learner-worker', setup));
  const work = learner(setup);
  return [{ run: (batch) => setImmediate().then(() => work(batch)), close: async () => {} }];
}

/** Up for a moment, level, and down to nothing over the last 60%. */
const rateAt = (progress: number): number => Math.min(1, progress / 0.02 + 0.05, (1 - progress) / 0.6);

/**
 * The weights after some steps. The threads work on one step while this one applies the last, and gradients
 * are summed in the order of their streams, so the result is the same on any number of threads.
 */
export async function trainNetwork(
  setup: LearnerSetup,
  start: Float32Array,
  schedule: Schedule,
): Promise<Float32Array> {
  const { steps, rate, threads, signal, onStep } = schedule;
  const optimizer = new Optimizer(layersFor(setup.classes), start);
  const weights = sharedFloats(start.length);
  const gradients = [0, 1].map(() => indices(STREAMS).map(() => sharedFloats(start.length)));
  const apply = (step: number): void =>
    optimizer.step(gradients[step % 2], rate * rateAt(step / steps), setup.firstLayer);
  const lanes = openLanes(setup, threads);
  try {
    for (let step = 0; step < steps; step++) {
      signal?.throwIfAborted();
      weights.set(optimizer.weights);
      const streams = gradients[step % 2].map((gradient, number) => ({ number, gradient }));
      const losses = lanes.map((lane, index) =>
        lane.run(
          { weights, streams: streams.filter(({ number }) => number % lanes.length === index) },
          signal,
        ),
      );
      if (step > 0) apply(step - 1);
      const loss = sum(await Promise.all(losses));
      onStep?.(step + 1, loss / STREAMS);
    }
  } finally {
    await Promise.all(lanes.map((lane) => lane.close()));
  }
  apply(steps - 1);
  return optimizer.weights.slice();
}
