// Both ends of a worker thread that answers one job at a time.
import { once } from 'node:events';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { InputError, messageOf } from '../errors.js';
import { packagePath } from '../files/package.js';

type Answer<Result> = { result: Result } | { error: string; isInputError: boolean };

export class JobThread<Job, Result> {
  readonly #worker: Worker;

  /** `script` lies below src/sound/ and calls `serveJobs`, which is given `setup`. */
  constructor(script: string, setup: unknown) {
    // The parent's flags, such as --input-type, can be wrong for a worker.
    this.#worker = new Worker(packagePath(`dist/src/sound/${script}.js`), {
      workerData: setup,
      execArgv: [],
    });
  }

  async run(job: Job, signal?: AbortSignal): Promise<Result> {
    this.#worker.postMessage(job);
    const [answer] = (await once(this.#worker, 'message', { signal })) as [Answer<Result>];
    if ('result' in answer) return answer.result;
    throw answer.isInputError ? new InputError(answer.error) : new Error(answer.error);
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }
}

export function serveJobs<Setup, Job, Result>(
  prepare: (setup: Setup) => (job: Job) => Result | Promise<Result>,
): void {
  const run = prepare(workerData as Setup);
  parentPort?.on('message', async (job: Job) => {
    try {
      parentPort?.postMessage({ result: await run(job) });
    } catch (error) {
      parentPort?.postMessage({ error: messageOf(error), isInputError: error instanceof InputError });
    }
  });
}
