import { parentPort, workerData } from 'node:worker_threads';
import type { InferenceSession } from 'onnxruntime-web';
import { messageOf } from '../../../errors.js';
import { JobQueue } from '../../../schedule.js';
import type { Answer, Request, RuntimeSetup, Tensor } from './onnx-runtime.js';
import type { NetworkFiles } from './store.js';

const { port, answered } = workerData as RuntimeSetup;
const sessions = new Map<string, Promise<InferenceSession>>();
/** Failures come back as errors, so the runtime need not print them too. */
const FATAL_ONLY = 4;

async function open({ onnx, weights }: NetworkFiles): Promise<InferenceSession> {
  const { env, InferenceSession } = await import('onnxruntime-web');
  // Training already runs a thread on each core.
  env.wasm.numThreads = 1;
  env.logLevel = 'fatal';
  return InferenceSession.create(onnx, { externalData: weights, logSeverityLevel: FATAL_ONLY });
}

async function work({ digest, files, input }: Request): Promise<Record<string, Tensor>> {
  if (files && !sessions.has(digest)) sessions.set(digest, open(files));
  const session = await (sessions.get(digest) as Promise<InferenceSession>);
  if (!input) return {};
  const { Tensor } = await import('onnxruntime-web');
  const feeds = { [session.inputNames[0]]: new Tensor('float32', input.values, input.shape) };
  const outputs = Object.entries(await session.run(feeds, { logSeverityLevel: FATAL_ONLY }));
  return Object.fromEntries(
    outputs.flatMap(([name, { dims, data }]) =>
      data instanceof Float32Array ? [[name, { shape: dims, values: data }]] : [],
    ),
  );
}

const requests = new JobQueue();

/** One at a time, since the runtime cannot open a network while it runs one. */
function answer(request: Request): Promise<Answer> {
  return requests
    .run(() => work(request))
    .then(
      (outputs) => ({ outputs }),
      (error: unknown) => ({ error: messageOf(error) }),
    );
}

function wake(): void {
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

parentPort?.on('message', async (request: Request) => parentPort?.postMessage(await answer(request)));
port.on('message', async (request: Request) => {
  port.postMessage(await answer(request));
  wake();
});
process.on('exit', wake);
