import { type Connection, DatabaseError, faultOf, type Row, type Value } from './connection.js';
import type { Location } from './location.js';
import { prepareSchema } from './schema.js';

/** The component writes through one connection and answers through another. A command has nothing else to do. */
export type Role = 'writer' | 'reader' | 'command';

const TIMEOUTS_MS = { writer: 15_000, reader: 60_000, command: undefined };

/** A history's database. It connects on first use and anew after a failure, and runs one statement at a time. */
export class Database {
  readonly location: Location;
  readonly #role: Role;
  readonly #closed = new AbortController();
  #connection: Connection | undefined;
  #prepared = false;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(location: Location, role: Role) {
    this.location = location;
    this.#role = role;
  }

  query(sql: string, parameters?: readonly Value[]): Promise<Row[]> {
    const result = this.#queue.then(() => this.#run(sql, parameters));
    this.#queue = result.catch(() => {});
    return result;
  }

  /** It does not wait for a server that is silent. */
  async close(): Promise<void> {
    if (this.location.kind === 'postgres') await this.#disconnect();
    this.#closed.abort();
    await this.#queue;
    await this.#disconnect();
  }

  async #run(sql: string, parameters?: readonly Value[]): Promise<Row[]> {
    if (this.#closed.signal.aborted) throw new DatabaseError('away', 'The history has stopped.');
    // A server may have restarted since the last statement. Each of ours is safe to repeat.
    const mayBeStale = this.#connection !== undefined && this.#role === 'reader';
    try {
      this.#connection ??= await this.#connect();
      const connection = this.#connection;
      if (!this.#prepared) await prepareSchema(connection, this.location, this.#role === 'writer');
      this.#prepared = true;
      return await connection.query(sql, parameters);
    } catch (error) {
      if (['away', 'setup'].includes(faultOf(error))) await this.#disconnect();
      if (mayBeStale && faultOf(error) === 'away') return this.#run(sql, parameters);
      throw error;
    }
  }

  async #connect(): Promise<Connection> {
    const { location } = this;
    if (location.kind === 'postgres') {
      const { openPostgres } = await import('./postgres.js');
      return openPostgres(location, TIMEOUTS_MS[this.#role], this.#closed.signal);
    }
    if (this.#role === 'command') return (await import('./sqlite.js')).openSqlite(location, false);
    return (await import('./sqlite-thread.js')).openSqliteThread(location, this.#role === 'writer');
  }

  async #disconnect(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    this.#prepared = false;
    await connection?.close();
  }
}
