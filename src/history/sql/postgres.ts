import { userInfo } from 'node:os';
import pg from 'pg';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { atMost } from '../../schedule.js';
import { type Connection, DatabaseError, type Fault, faultOf, type Role, type Row } from './connection.js';
import { storedPassword, tlsWays } from './libpq.js';
import type { Location } from './location.js';

const CONNECT_MS = 5000;
const CLOSE_MS = 200;
/** The server gives up first, so that nothing takes effect after it was reported as failed. */
const LOCK_MS = 3000;
const STATEMENT_MS = { writer: 12_000, reader: 55_000, command: 0 };
/** How much longer the client waits, which is how a silent network is noticed. */
const GRACE_MS = 3000;

const { TIMESTAMPTZ, INT8 } = pg.types.builtins;
const types = new pg.TypeOverrides();
const parseTime = pg.types.getTypeParser(TIMESTAMPTZ);
types.setTypeParser(TIMESTAMPTZ, (text) => new Date(parseTime(text)).toISOString());
types.setTypeParser(INT8, Number);

const NO_TLS = /does not support SSL/;

/** By the SQLSTATE or Node's code, followed by the message. USER stands for the user's name. */
const FAULTS: readonly [RegExp, Fault, string][] = [
  [/^28000.*pg_hba/, 'setup', 'Admit this host and user in the server’s pg_hba.conf, or change sslmode'],
  [/^28|SASL/, 'setup', 'Check the user and the password'],
  [/^3D/, 'setup', 'Create it on the server with "createdb -O USER"'],
  [/^42501.*schema|^3F/, 'setup', 'Have its owner run: GRANT USAGE, CREATE ON SCHEMA public TO "USER"'],
  [/^42501/, 'setup', 'Have its owner run: GRANT ALL ON sounds, clips, history_schema TO "USER"'],
  [/^(42|0A)/, 'setup', 'Check that the database holds a history'],
  [/^(22|23|54)/, 'data', 'Check the database’s encoding and constraints'],
  [/^25006/, 'away', 'Name a server that can be written to'],
  [/^53100/, 'busy', 'Free some space on the server'],
  [/^53300/, 'away', 'Close other connections, or raise the server’s max_connections'],
  [/^(57014|40)/, 'busy', 'Check what else keeps the server busy'],
  [/^ERR_TLS_CERT_ALTNAME/, 'setup', 'Name the host as its certificate does, or use sslmode=verify-ca'],
  [/^CERT_(HAS_EXPIRED|NOT_YET)/, 'away', 'Check this computer’s clock, and the server’s certificate'],
  [
    /^\w*(CERT|SIGNATURE)/,
    'setup',
    'The server’s certificate is not trusted. Give its authority as sslrootcert=FILE',
  ],
  [NO_TLS, 'setup', 'Turn on ssl on the server, or leave out sslmode'],
  [/^ERR_(O?SSL|TLS)/, 'setup', 'Check sslmode, sslcert and sslkey'],
];

function reworded(name: string, user: string | undefined, error: unknown): DatabaseError {
  if (error instanceof InputError) return new DatabaseError('setup', `Cannot use ${name}. ${error.message}`);
  const reason = (messageOf(error) || codeOf(error)) ?? '';
  const [, fault = 'away', remedy = 'Check that the server runs and can be reached'] =
    FAULTS.find(([pattern]) => pattern.test(`${codeOf(error)} ${reason}`)) ?? [];
  const cause = reason === 'Query read timeout' ? 'it does not answer' : reason.trim();
  return new DatabaseError(fault, `Cannot use ${name}: ${cause}. ${remedy.replace('USER', user ?? 'USER')}.`);
}

/** The session that has held a lock on the tables for longest. Only its user and a superuser see its age. */
const HOLDER = `SELECT pid, usename, application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE granted AND pid <> pg_backend_pid() AND datname = current_database()
    AND relation IN (to_regclass('sounds'), to_regclass('clips'), to_regclass('history_schema'))
  ORDER BY mode = 'AccessExclusiveLock' DESC, xact_start LIMIT 1`;

async function lockError(client: pg.Client, name: string): Promise<DatabaseError> {
  const [holder] = (await client.query(HOLDER).catch(() => undefined))?.rows ?? [];
  const who = holder
    ? `${holder.application_name || 'a session'} of ${holder.usename} (server process ${holder.pid})`
    : 'another session';
  return new DatabaseError('busy', `Cannot use ${name}: ${who} has locked its tables. End that transaction.`);
}

async function connect(
  { name }: Location,
  config: pg.ClientConfig,
  timeout: number,
  signal?: AbortSignal,
): Promise<Connection> {
  const client = new pg.Client({
    ...config,
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: timeout && timeout + GRACE_MS,
    keepAlive: true,
    fallback_application_name: 'rsb history',
    types,
  });
  // pg's own reading of the password file is deprecated, and writes its complaints to stderr.
  if (!client.password) Object.assign(client, { password: () => storedPassword(client) });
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
    await client.query(
      `SET DateStyle = 'ISO'; SET jit = off; SET lock_timeout = ${LOCK_MS}; SET statement_timeout = ${timeout};
       SET idle_in_transaction_session_timeout = ${LOCK_MS + timeout}`,
    );
  } catch (error) {
    await close();
    throw reworded(name, client.user, error);
  }
  return {
    async run(statements) {
      const several = statements.length > 1;
      let rows: Row[] = [];
      try {
        if (several) await client.query('BEGIN');
        for (const [sql, parameters = []] of statements)
          ({ rows } = await client.query(sql, [...parameters]));
        if (several) await client.query('COMMIT');
        return rows;
      } catch (error) {
        if (several && error instanceof pg.DatabaseError) await client.query('ROLLBACK').catch(() => {});
        throw codeOf(error) === '55P03' ? await lockError(client, name) : reworded(name, client.user, error);
      }
    },
    close,
  };
}

export async function openPostgres(
  location: Location,
  role: Role,
  signal?: AbortSignal,
): Promise<Connection> {
  const failures: unknown[] = [];
  try {
    // As psql does. A service has no USER in its environment.
    pg.defaults.user ??= userInfo().username;
    const { url, ways } = tlsWays(location.address);
    for (const ssl of ways) {
      try {
        return await connect(location, { connectionString: url, ssl }, STATEMENT_MS[role], signal);
      } catch (error) {
        if (faultOf(error) !== 'setup' || !(error instanceof DatabaseError)) throw error;
        failures.push(error);
      }
    }
  } catch (error) {
    if (error instanceof DatabaseError) throw error;
    const reason = error instanceof InputError ? error.message : `${messageOf(error)}. Check the URL.`;
    throw new DatabaseError('setup', `Cannot use ${location.name}. ${reason}`);
  }
  // The way that got furthest tells most.
  const isEarly = (error: unknown): boolean =>
    NO_TLS.test(messageOf(error)) || /pg_hba/.test(messageOf(error));
  throw failures.find((error) => !isEarly(error)) ?? failures.at(-1);
}
