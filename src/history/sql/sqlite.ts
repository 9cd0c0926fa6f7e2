// An SQLite file through libsql. Every call blocks its thread.
import { closeSync, openSync, type Stats, statSync } from 'node:fs';
import type Libsql from 'libsql';
import { codeOf, messageOf } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import { type Connection, DatabaseError, type Fault, type Row, type Value } from './connection.js';
import type { Location } from './location.js';

/** How long a statement waits for another program's lock. It is short, since a stop waits for it too. */
const BUSY_MS = 1000;
const MAX_STATEMENTS = 64;

const FAULTS: readonly [RegExp, Fault, string][] = [
  [/BUSY|LOCKED|PROTOCOL/, 'busy', 'another program has locked it. End that program’s transaction'],
  [/FULL/, 'busy', 'the disk is full. Free some space'],
  [/IOERR/, 'busy', 'the disk is full or faulty. Check it'],
  [/NOTADB/, 'setup', 'it is not an SQLite database. Name another file'],
  [/CORRUPT/, 'setup', 'it is damaged. Save what it holds with the .recover of sqlite3'],
  [/READONLY|CANTOPEN|PERM/, 'setup', 'the file or its folder is read-only. Change their permissions'],
];

function reworded(name: string, error: unknown): DatabaseError {
  const code = codeOf(error) ?? '';
  const other: Fault = /CONSTRAINT|TOOBIG/.test(code) ? 'data' : 'setup';
  const [, fault = other, reason = messageOf(error)] = FAULTS.find(([codes]) => codes.test(code)) ?? [];
  return new DatabaseError(fault, `Cannot use ${name}: ${reason}.`);
}

async function loadLibrary(): Promise<typeof Libsql> {
  try {
    return (await import('libsql')).default;
  } catch (error) {
    throw new DatabaseError(
      'setup',
      `An SQLite history needs the package libsql, which did not load (${messageOf(error).split('\n')[0]}). Run "npm install libsql", or use PostgreSQL.`,
    );
  }
}

/** A file that exists is never opened here: closing it again would drop this process's locks on it. */
function findFile({ address, name }: Location, create: boolean): Stats {
  try {
    if (create && !statSync(address, { throwIfNoEntry: false })) closeSync(openSync(address, 'a'));
    const status = statSync(address);
    if (status.isFile()) return status;
  } catch (error) {
    const fault = codeOf(error) === 'ENOSPC' ? 'away' : 'setup';
    throw new DatabaseError(fault, messageOf(fileError(create ? 'write' : 'read', name, error)));
  }
  throw new DatabaseError('setup', `Cannot use ${name}: it is a folder or a device. Name a file.`);
}

export async function openSqlite(location: Location, create: boolean): Promise<Connection> {
  const { address, name } = location;
  const Library = await loadLibrary();
  const { ino } = findFile(location, create);
  let database: Libsql.Database;
  try {
    database = new Library(address, { timeout: BUSY_MS });
  } catch {
    throw new DatabaseError('setup', `Cannot open ${name}. Check its permissions.`);
  }
  // A statement's memory is outside the heap, and would wait long for the collector.
  const statements = new Map<string, Libsql.Statement>();

  function run(sql: string, parameters: readonly Value[]): Row[] {
    if (statements.size === MAX_STATEMENTS) statements.clear();
    const statement = statements.get(sql) ?? database.prepare(sql.replace(/\$(?=\d)/g, '?'));
    statements.set(sql, statement);
    if (/^\s*(SELECT|WITH|PRAGMA)|RETURNING/.test(sql)) return statement.all(parameters) as Row[];
    statement.run(parameters);
    return [];
  }

  /** After a checkpoint the log is written from its start again, which needs no new space. */
  function reuseLog(): void {
    try {
      database.exec('PRAGMA wal_checkpoint(PASSIVE)');
    } catch {
      // The file itself would have had to grow.
    }
  }

  async function guarded<Result>(work: () => Result): Promise<Result> {
    // SQLite would go on writing to a file that nobody can find.
    if (statSync(address, { throwIfNoEntry: false })?.ino !== ino)
      throw new DatabaseError('away', `${name} was deleted or replaced.`);
    try {
      return work();
    } catch (error) {
      if (database.inTransaction) database.exec('ROLLBACK');
      if (codeOf(error) === 'SQLITE_FULL') reuseLog();
      throw reworded(name, error);
    }
  }

  return {
    query: (sql, parameters = []) => guarded(() => run(sql, parameters)),
    script: (sql) => guarded(() => void database.exec(`BEGIN IMMEDIATE; ${sql}; COMMIT`)),
    close: async () => void database.close(),
  };
}
