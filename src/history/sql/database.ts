import { JobQueue } from '../../schedule.js';
import {
  type Connection,
  DatabaseError,
  faultOf,
  type Role,
  type Row,
  type Statement,
  type Value,
} from './connection.js';
import type { Location } from './location.js';
import { prepareSchema, VERSION } from './schema.js';
import { openSqliteThread } from './sqlite-thread.js';

/** How often a statement follows a file that is replaced under it. */
const MAX_ATTEMPTS = 4;

/** A history's database. It connects on first use and anew after a failure, and runs one transaction at a time. */
export class Database {
  readonly location: Location;
  readonly #role: Role;
  readonly #closed = new AbortController();
  readonly #queue = new JobQueue();
  #writer: Database | undefined;
  #reader: Database | undefined;
  #connection: Connection | undefined;
  #version = 0;
  #failure: unknown;
  #busySince: number | undefined;

  constructor(location: Location, role: Role) {
    this.location = location;
    this.#role = role;
  }

  /** A writer's second connection, so that no question holds up a sound. It is closed with the writer. */
  get reader(): Database {
    this.#reader ??= new Database(this.location, 'reader');
    if (this.location.kind === 'sqlite') this.#reader.#writer = this;
    return this.#reader;
  }

  /** Milliseconds for which the present transaction has waited for its answer. */
  get silence(): number {
    return this.#busySince === undefined ? 0 : performance.now() - this.#busySince;
  }

  /** Whether the tables were last seen to be those of an earlier release. */
  get isOutdated(): boolean {
    return this.#version > 0 && this.#version < VERSION;
  }

  query(sql: string, parameters?: readonly Value[]): Promise<Row[]> {
    return this.run(() => [[sql, parameters]]);
  }

  /** One transaction, which must be safe to repeat. `statements` is given the version of the tables. */
  run(statements: (version: number) => readonly Statement[]): Promise<Row[]> {
    const failure = this.#failure;
    return this.#queue.run(async () => {
      // Those behind a lock or a silent server would each wait as long, and take effect when their callers have left.
      if (this.#failure !== failure) throw this.#failure;
      this.#busySince = performance.now();
      try {
        return await this.#run(statements);
      } catch (error) {
        if (['away', 'busy'].includes(faultOf(error))) this.#failure = error;
        throw error;
      } finally {
        this.#busySince = undefined;
      }
    });
  }

  /** It does not wait for a server that is silent. */
  async close(): Promise<void> {
    await this.#reader?.close();
    if (this.location.kind === 'postgres') await this.#disconnect();
    this.#closed.abort();
    await this.#queue.settled;
    await this.#disconnect();
  }

  async #run(statements: (version: number) => readonly Statement[], attempt = 1): Promise<Row[]> {
    if (this.#closed.signal.aborted) throw new DatabaseError('away', 'The history has stopped.');
    // A server may have restarted since the last statement.
    const mayBeStale = this.#connection !== undefined && this.#role === 'reader';
    try {
      this.#connection ??= await this.#connect();
      const connection = this.#connection;
      this.#version ||= await prepareSchema(connection, this.location, this.#role === 'writer');
      return await connection.run(statements(this.#version));
    } catch (error) {
      const fault = faultOf(error);
      if (fault !== 'busy' && fault !== 'data') await this.#disconnect();
      const again = fault === 'replaced' ? attempt < MAX_ATTEMPTS : mayBeStale && fault === 'away';
      if (again) return this.#run(statements, attempt + 1);
      throw error;
    }
  }

  async #connect(): Promise<Connection> {
    const [location, role] = [this.location, this.#role];
    // The writer is the first to meet a new file, since it clears away the log of the old one.
    await this.#writer?.query('SELECT 1').catch(() => {});
    this.#version = 0;
    if (location.kind === 'postgres')
      return (await import('./postgres.js')).openPostgres(location, role, this.#closed.signal);
    if (role === 'command') return (await import('./sqlite.js')).openSqlite(location, role);
    return openSqliteThread(location, role);
  }

  async #disconnect(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    // The connections of one process share the index of a file's log, so the reader must not keep an old one.
    if (this.#reader && this.location.kind === 'sqlite') await this.#reader.#disconnect();
    await connection?.close();
  }
}
