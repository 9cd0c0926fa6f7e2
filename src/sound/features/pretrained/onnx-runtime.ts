// ONNX Runtime answers only with promises, while features are made synchronously. So it runs on a
// thread of its own, for which the calling thread waits.

import { once } from 'node:events';
import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { InputError, RsbError } from '../../../errors.js';
import { packagePath } from '../../../files/package.js';
import { JobQueue } from '../../../schedule.js';
import type { Network, NetworkFiles } from './store.js';

export interface Tensor {
  shape: readonly number[];
  values: Float32Array;
}

/** Without an input, it only opens the network. The files come with the first request for each. */
export interface Request {
  digest: string;
  files?: NetworkFiles;
  input?: Tensor;
}

export type Answer = { outputs: Record<string, Tensor> } | { error: string };

export interface RuntimeSetup {
  /** For the requests that are waited for. The worker's own port takes the others. */
  port: MessagePort;
  /** Becomes 1 when an answer is on `port`, and when the thread ends. */
  answered: Int32Array;
}

/** A thread that was killed, as for lack of memory, cannot say so to one that waits. */
const PATIENCE_MS = 120_000;

function checkInstalled(): void {
  try {
    createRequire(import.meta.url).resolve('onnxruntime-web');
  } catch (cause) {
    throw new InputError(
      'A network in ONNX needs the package onnxruntime-web. Install it beside rsb-node: npm install onnxruntime-web (with -g if rsb-node is installed so).',
      { cause },
    );
  }
}

function outputsOf(answer: Answer): Record<string, Tensor> {
  if ('outputs' in answer) return answer.outputs;
  throw new InputError(
    `ONNX Runtime cannot run the network: ${answer.error.trim().replace(/\.$/, '')}. Check that it is whole and takes this input, or export it again.`,
  );
}

class Runtime {
  readonly #worker: Worker;
  readonly #port: MessagePort;
  readonly #answered = new Int32Array(new SharedArrayBuffer(4));
  readonly #sent = new Set<string>();
  readonly #openings = new JobQueue();
  ended = false;

  constructor() {
    checkInstalled();
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    this.#worker = new Worker(packagePath('dist/src/sound/features/pretrained/onnx-worker.js'), {
      workerData: { port: port2, answered: this.#answered } satisfies RuntimeSetup,
      transferList: [port2],
      execArgv: [],
    });
    this.#worker.on('error', () => this.#end()).unref();
  }

  open(network: Network): Promise<void> {
    return this.#openings.run(async () => {
      const { digest, onnx, weights } = network;
      this.#worker.ref();
      this.#worker.postMessage({ digest, files: { onnx, weights } } satisfies Request);
      const [answer] = await once(this.#worker, 'message').finally(() => this.#worker.unref());
      outputsOf(answer as Answer);
    });
  }

  run({ digest, onnx, weights }: Network, input: Tensor): Record<string, Tensor> {
    const files = this.#sent.has(digest) ? undefined : { onnx, weights };
    this.#sent.add(digest);
    Atomics.store(this.#answered, 0, 0);
    this.#port.postMessage({ digest, files, input } satisfies Request);
    // A wake-up can still be on its way from the answer before.
    while (Atomics.wait(this.#answered, 0, 0, PATIENCE_MS) === 'ok');
    const answer = receiveMessageOnPort(this.#port)?.message as Answer | undefined;
    if (answer) return outputsOf(answer);
    this.#end();
    throw new RsbError(
      'RUNTIME_FAILED',
      'ONNX Runtime has stopped answering. Free some memory, or use a smaller network.',
    );
  }

  #end(): void {
    this.ended = true;
    void this.#worker.terminate();
  }
}

let current: Runtime | undefined;

function runtime(): Runtime {
  if (!current || current.ended) current = new Runtime();
  return current;
}

/** Does what the first `runOnnx` would, about a second's work, without blocking this thread. */
export const openOnnx = (network: Network): Promise<void> => runtime().open(network);

/** The float outputs for the network's one input. It blocks this thread until they are there. */
export const runOnnx = (network: Network, input: Tensor): Record<string, Tensor> =>
  runtime().run(network, input);
