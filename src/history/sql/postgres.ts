import { userInfo } from 'node:os';
import pg from 'pg';
import { codeOf, messageOf } from '../../errors.js';
import { atMost } from '../../schedule.js';
import { type Connection, DatabaseError, type Fault } from './connection.js';
import type { Location } from './location.js';

const CONNECT_MS = 5000;
const CLOSE_MS = 200;
/** Any number that all robots agree on. */
const SCRIPT_LOCK = 0x72736268;

const { TIMESTAMPTZ, INT8 } = pg.types.builtins;
const types = new pg.TypeOverrides();
const parseTime = pg.types.getTypeParser(TIMESTAMPTZ);
types.setTypeParser(TIMESTAMPTZ, (text) => new Date(parseTime(text)).toISOString());
types.setTypeParser(INT8, Number);

/** By the start of the SQLSTATE. */
const FAULTS: readonly [RegExp, Fault, string][] = [
  [/^28/, 'setup', 'Check the user and the password'],
  [/^3D/, 'setup', 'Create it with createdb'],
  [/^42501/, 'setup', 'Grant the user that right'],
  [/^(42|3F|0A)/, 'setup', 'Check that the database holds a history'],
  [/^(22|23|54)/, 'data', 'Check the database’s encoding and constraints'],
  [/^53100/, 'busy', 'Free some space on the server'],
];

function reworded(name: string, error: unknown): DatabaseError {
  const reason = messageOf(error) || codeOf(error);
  const state =
    error instanceof pg.DatabaseError ? (error.code ?? '') : /^SASL/.test(reason ?? '') ? '28' : '';
  const [, fault = 'away', remedy = 'Check that the server runs and can be reached'] =
    FAULTS.find(([states]) => states.test(state)) ?? [];
  return new DatabaseError(fault, `Cannot use ${name}: ${reason}. ${remedy}.`);
}

/** A statement fails after `timeout` milliseconds, which is how a silent network is noticed. */
export async function openPostgres(
  location: Location,
  timeout?: number,
  signal?: AbortSignal,
): Promise<Connection> {
  const fail = (error: unknown): never => {
    throw reworded(location.name, error);
  };
  let client: pg.Client;
  try {
    // As psql does. A service has no USER in its environment.
    pg.defaults.user ??= userInfo().username;
    client = new pg.Client({
      connectionString: location.address,
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: timeout,
      keepAlive: true,
      fallback_application_name: 'rsb history',
      types,
    });
  } catch (error) {
    throw new DatabaseError('setup', `Cannot use ${location.name}: ${messageOf(error)}. Check the URL.`);
  }
  // The next statement reports it.
  client.on('error', () => {});
  const cut = (): void => void client.connection.stream.destroy();
  signal?.addEventListener('abort', cut);
  const close = async (): Promise<void> => {
    signal?.removeEventListener('abort', cut);
    await atMost(CLOSE_MS, client.end());
    cut();
  };
  try {
    await client.connect();
    await client.query("SET DateStyle = 'ISO'; SET jit = off");
  } catch (error) {
    await close();
    fail(error);
  }
  return {
    query: (sql, parameters = []) => client.query(sql, [...parameters]).then(({ rows }) => rows, fail),
    script: (sql) =>
      client.query(`SELECT pg_advisory_xact_lock(${SCRIPT_LOCK}); ${sql}`).then(() => {}, fail),
    close,
  };
}
