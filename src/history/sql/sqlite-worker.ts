// The far end of `openSqliteThread`.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../errors.js';
import { JobQueue } from '../../schedule.js';
import { type Connection, faultOf } from './connection.js';
import { openSqlite } from './sqlite.js';
import type { Answer, Job } from './sqlite-thread.js';

let connection: Connection | undefined;
const queue = new JobQueue();

async function perform(job: Job): Promise<void> {
  if (job === 'close') return connection ? connection.close().finally(end) : end();
  const answer = (given: Answer): void => parentPort?.postMessage(given);
  try {
    connection ??= await openSqlite(workerData.location, workerData.role);
    answer({ rows: await connection.run(job) });
  } catch (error) {
    answer({ fault: faultOf(error), message: messageOf(error) });
  }
}

/** libsql lets go of a file only when its statements are collected, as they are when the thread ends. */
const end = (): void => parentPort?.close();

parentPort?.on('message', (job: Job) => queue.run(() => perform(job)).catch(() => {}));
