// Both ends of a worker thread that answers one job at a time.
import { once } from 'node:events';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { InputError } from '../errors.js';
import { packagePath } from '../files/package.js';
import { messageWithPlace } from '../files/place.js';
import { loadedPlugins, loadPlugins } from './parts/plugins.js';

type Answer<Result> = { result: Result } | { error: string; isInputError: boolean };

export class JobThread<Job, Result> {
  readonly #worker: Worker;

  /** `script` lies below src/sound/ and calls `serveJobs`, which is given `setup`. */
  constructor(script: string, setup: unknown) {
    // The parent's flags, such as --input-type, can be wrong for a worker.
    this.#worker = new Worker(packagePath(`dist/src/sound/${script}.js`), {
      workerData: { setup, plugins: loadedPlugins() },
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
  const { setup, plugins } = workerData as { setup: Setup; plugins: string[] };
  const prepared = loadPlugins(plugins).then(() => prepare(setup));
  // A failure is the answer to each job.
  prepared.catch(() => {});
  parentPort?.on('message', async (job: Job) => {
    try {
      parentPort?.postMessage({ result: await (await prepared)(job) });
    } catch (error) {
      parentPort?.postMessage({ error: messageWithPlace(error), isInputError: error instanceof InputError });
    }
  });
}
