// What the history needs of a database. Statements are written once, with `$1` for the first parameter.
import { RsbError } from '../../errors.js';

export type Value = string | number | Uint8Array | null;
export type Row = Record<string, Value>;

export interface Connection {
  /** Each statement is a transaction of its own. Times come back as ISO text in UTC. */
  query(sql: string, parameters?: readonly Value[]): Promise<Row[]>;
  /** Several statements without parameters, as one transaction that no other such runs beside. */
  script(sql: string): Promise<void>;
  close(): Promise<void>;
}

/**
 * - `away`: a new connection may work later, as when a server is down.
 * - `busy`: this one may work later, as when a file is locked or the disk is full.
 * - `setup`: a person has to act, as on a wrong password.
 * - `data`: these values will never be taken, though others may be.
 */
export type Fault = 'away' | 'busy' | 'setup' | 'data';

export class DatabaseError extends RsbError {
  constructor(
    readonly fault: Fault,
    message: string,
  ) {
    super('DATABASE_FAILED', message);
  }
}

export const faultOf = (error: unknown): Fault => (error instanceof DatabaseError ? error.fault : 'setup');
