import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../../files/package.js';
import { type Connection, DatabaseError, type Fault, type Row, type Value } from './connection.js';
import type { Location } from './location.js';

export type Job =
  | { kind: 'query'; sql: string; parameters?: readonly Value[] }
  | { kind: 'script'; sql: string }
  | { kind: 'close' };
export type Answer = { rows: Row[] } | { fault: Fault; message: string };

/** An SQLite file on a thread of its own, so that a slow disk never holds up the bus. Use it one call at a time. */
export function openSqliteThread(location: Location, create: boolean): Connection {
  // The parent's flags, such as --input-type, can be wrong for a worker.
  const worker = new Worker(packagePath('dist/src/history/sql/sqlite-worker.js'), {
    workerData: { location, create },
    execArgv: [],
  });
  const exited = new Promise((resolve) => worker.on('exit', resolve));
  let crash: unknown;
  worker.on('error', (error) => {
    crash = error;
  });

  async function run(job: Job): Promise<Row[]> {
    if (crash) throw crash;
    worker.postMessage(job);
    const [answer] = (await once(worker, 'message')) as [Answer];
    if ('rows' in answer) return answer.rows;
    throw new DatabaseError(answer.fault, answer.message);
  }

  return {
    query: (sql, parameters) => run({ kind: 'query', sql, parameters }),
    script: async (sql) => void (await run({ kind: 'script', sql })),
    async close() {
      worker.postMessage({ kind: 'close' } satisfies Job);
      await exited;
    },
  };
}
