// What the history needs of a database. Statements are written once, with `$1` for the first parameter.
import { RsbError } from '../../errors.js';

export type Value = string | number | Uint8Array | null;
export type Row = Record<string, Value>;
export type Statement = readonly [sql: string, parameters?: readonly Value[]];

/** The component writes through one connection and answers through another. A command only reads. */
export type Role = 'writer' | 'reader' | 'command';

export interface Connection {
  /** One transaction, which gives the rows of its last statement. Times come back as ISO text in UTC. */
  run(statements: readonly Statement[]): Promise<Row[]>;
  close(): Promise<void>;
}

/**
 * - `away`: a new connection may work later, as when a server is down.
 * - `busy`: this one may work later, as when a file is locked or the disk is full.
 * - `replaced`: another file, or none, has the name by now. A new connection will work at once.
 * - `setup`: a person has to act, as on a wrong password.
 * - `data`: these values will never be taken, though others may be.
 */
export type Fault = 'away' | 'busy' | 'replaced' | 'setup' | 'data';

export class DatabaseError extends RsbError {
  constructor(
    readonly fault: Fault,
    message: string,
  ) {
    super('DATABASE_FAILED', message);
  }
}

export const faultOf = (error: unknown): Fault => (error instanceof DatabaseError ? error.fault : 'setup');
