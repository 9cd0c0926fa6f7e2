import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../../files/package.js';
import {
  type Connection,
  DatabaseError,
  type Fault,
  type Role,
  type Row,
  type Statement,
} from './connection.js';
import type { Location } from './location.js';

export type Job = readonly Statement[] | 'close';
export type Answer = { rows: Row[] } | { fault: Fault; message: string };

/** An SQLite file on a thread of its own, so that a slow disk never holds up the bus. Use it one call at a time. */
export function openSqliteThread(location: Location, role: Role): Connection {
  // The parent's flags, such as --input-type, can be wrong for a worker.
  const worker = new Worker(packagePath('dist/src/history/sql/sqlite-worker.js'), {
    workerData: { location, role },
    execArgv: [],
  });
  const exited = new Promise((resolve) => worker.on('exit', resolve));
  let ending: unknown;
  worker.on('error', (error) => {
    ending = error;
  });
  return {
    async run(statements) {
      if (ending) throw ending;
      worker.postMessage(statements satisfies Job);
      const [answer] = (await once(worker, 'message')) as [Answer];
      if ('rows' in answer) return answer.rows;
      throw new DatabaseError(answer.fault, answer.message);
    },
    async close() {
      ending ??= new DatabaseError('replaced', `${location.name} was closed.`);
      worker.postMessage('close' satisfies Job);
      await exited;
    },
  };
}
