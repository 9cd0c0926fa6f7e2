// The far end of `openSqliteThread`.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../errors.js';
import { faultOf } from './connection.js';
import { openSqlite } from './sqlite.js';
import type { Answer, Job } from './sqlite-thread.js';

const opening = openSqlite(workerData.location, workerData.create);
// A failure is the answer to each job.
opening.catch(() => {});

async function answer(job: Job): Promise<Answer> {
  try {
    const connection = await opening;
    if (job.kind === 'query') return { rows: await connection.query(job.sql, job.parameters) };
    await (job.kind === 'script' ? connection.script(job.sql) : connection.close());
    return { rows: [] };
  } catch (error) {
    return { fault: faultOf(error), message: messageOf(error) };
  }
}

parentPort?.on('message', async (job: Job) => {
  parentPort?.postMessage(await answer(job));
  if (job.kind === 'close') parentPort?.close();
});
