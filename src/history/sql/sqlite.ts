// An SQLite file through libsql. Every call blocks its thread.
import { type Stats, statfsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type Libsql from 'libsql';
import { codeOf, messageOf } from '../../errors.js';
import {
  type Connection,
  DatabaseError,
  type Fault,
  type Role,
  type Row,
  type Statement,
} from './connection.js';
import type { Location } from './location.js';
import { attempt, clearLog, findFile, isAtRest, isSameFile, logSize, statusOf } from './sqlite-files.js';

/** How long a statement waits for another program's lock. It is short, since a stop waits for it too. */
const BUSY_MS = 1000;
/** How long a write waits for readers to leave the log. What they hold up is copied by a later call. */
const CHECKPOINT_MS = 20;
const MAX_STATEMENTS = 64;

const FAULTS: readonly [RegExp, Fault, string][] = [
  [/BUSY|LOCKED|PROTOCOL/, 'busy', 'another program has locked it. End that program’s transaction'],
  [/FULL/, 'busy', 'the disk is full. Free some space'],
  [/IOERR/, 'busy', 'the disk is full or faulty. Check it'],
  [/NOTADB/, 'setup', 'it is not an SQLite database. Name another file'],
  [/CORRUPT/, 'setup', 'it is damaged. Save what it holds with the .recover of sqlite3'],
  [
    /READONLY|CANTOPEN|PERM/,
    'setup',
    'the file, its -wal or its folder is read-only. Change their permissions',
  ],
];

function reworded({ name, address }: Location, error: unknown): DatabaseError {
  // A full disk also shows as a log or an index that cannot be made.
  const isFull =
    /IOERR|CANTOPEN/.test(codeOf(error) ?? '') && attempt(() => statfsSync(address))?.bavail === 0;
  const code = isFull ? 'FULL' : (codeOf(error) ?? '');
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

const isUntouched = (a?: Stats, b?: Stats): boolean => a?.mtimeMs === b?.mtimeMs && a?.size === b?.size;

/** The writer empties the log after each write, so that the file alone is whole whenever it is moved or copied. */
class SqliteConnection implements Connection {
  readonly #location: Location;
  readonly #path: string;
  /** Read without locks, log or index, which needs no right and no space to write. */
  readonly #unlocked: boolean;
  readonly #database: Libsql.Database;
  /** A statement's memory is outside the heap, and would wait long for the collector. */
  readonly #statements = new Map<string, Libsql.Statement>();
  /** As the last transaction left them. */
  #file: Stats | undefined;
  #log: Stats | undefined;
  #othersCommits: unknown;
  #overwritten = false;
  /** Set with the journal mode, once the file is known to be a history. Any other is left as it is. */
  #keepsLog = false;

  constructor(Library: typeof Libsql, location: Location, role: Role) {
    this.#location = location;
    this.#path = findFile(location, role === 'writer');
    this.#file = statusOf(this.#path);
    this.#unlocked = role === 'command' && isAtRest(this.#path);
    const mode = role === 'writer' ? 'mode=rw' : this.#unlocked ? 'immutable=1' : 'mode=ro';
    try {
      this.#database = new Library(`${pathToFileURL(this.#path)}?${mode}`, { timeout: BUSY_MS });
    } catch {
      throw new DatabaseError('setup', `Cannot open ${location.name}. Check its permissions.`);
    }
  }

  async run(statements: readonly Statement[]): Promise<Row[]> {
    this.#checkFile();
    try {
      return this.#transact(statements);
    } catch (error) {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
      throw reworded(this.#location, error);
    } finally {
      if (this.#keepsLog) this.#checkpoint();
      this.#checkFile();
    }
  }

  async close(): Promise<void> {
    if (this.#keepsLog && this.#isInPlace) {
      // Without a log, any program reads it without leaving files behind. It fails while one has it open.
      if (!this.#overwritten)
        attempt(() => this.#database.exec('PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE'));
    } else if (this.#keepsLog) {
      this.#checkpoint();
      if (this.#log && isSameFile(statusOf(`${this.#path}-wal`), this.#log)) clearLog(this.#path, this.#file);
    }
    this.#database.close();
  }

  get #isInPlace(): boolean {
    return isSameFile(statusOf(this.#location.address), this.#file);
  }

  /** SQLite would go on writing to a file that nobody can find, and trust its cache of one that was copied over. */
  #checkFile(): void {
    if (this.#isInPlace && !this.#overwritten) {
      if (!(this.#unlocked || this.#log) || isUntouched(statusOf(this.#path), this.#file)) return;
      this.#overwritten = this.#unlocked || this.#countOthersCommits() === this.#othersCommits;
      if (!this.#overwritten) return;
    }
    throw new DatabaseError('replaced', `${this.#location.name} keeps changing. Wait until it is in place.`);
  }

  /** libsql cannot reset a statement that a lock has stopped, and it would pin a snapshot. So `exec` takes the locks. */
  #transact(statements: readonly Statement[]): Row[] {
    const [[first]] = statements;
    if (first.startsWith('PRAGMA')) {
      this.#database.exec(first);
      this.#keepsLog = true;
      return [];
    }
    const reads = statements.every(([sql]) => /^\s*(SELECT|WITH)/.test(sql));
    this.#database.exec(reads ? 'BEGIN; PRAGMA schema_version' : 'BEGIN IMMEDIATE');
    const results = statements.map((statement) => this.#rowsOf(statement));
    this.#database.exec('COMMIT');
    return results[results.length - 1];
  }

  #rowsOf([sql, parameters = []]: Statement): Row[] {
    if (this.#statements.size === MAX_STATEMENTS) this.#statements.clear();
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql.replace(/\$(?=\d)/g, '?'));
    this.#statements.set(sql, statement);
    if (/^\s*(SELECT|WITH)|RETURNING/.test(sql)) return statement.all(parameters) as Row[];
    statement.run(parameters);
    return [];
  }

  #countOthersCommits(): unknown {
    const count = attempt(() => this.#transact([['SELECT * FROM pragma_data_version']])[0].data_version);
    if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
    return count ?? this.#othersCommits;
  }

  /** It fails if the file cannot grow. The rows are safe in the log then, and the next write tells of the disk. */
  #checkpoint(): void {
    if (logSize(this.#path) > 0 || !this.#isInPlace) {
      attempt(() =>
        this.#database.exec(`PRAGMA busy_timeout = ${CHECKPOINT_MS}; PRAGMA wal_checkpoint(TRUNCATE)`),
      );
      this.#database.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
    }
    const file = statusOf(this.#path);
    if (!isSameFile(file, this.#file)) return;
    this.#file = file;
    this.#log ??= statusOf(`${this.#path}-wal`);
    if (this.#log) this.#othersCommits = this.#countOthersCommits();
  }
}

export const openSqlite = async (location: Location, role: Role): Promise<Connection> =>
  new SqliteConnection(await loadLibrary(), location, role);
