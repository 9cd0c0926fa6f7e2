// TLS and the password file as libpq has them, so that a URL that works with psql works here.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';

type Tls = ConnectionOptions | false;

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
/** What node-postgres takes besides. */
const OTHER_MODES: Record<string, string> = {
  true: 'verify-full',
  1: 'verify-full',
  false: 'disable',
  0: 'disable',
  'no-verify': 'require',
};

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The URL without its settings for TLS, and the ways to connect that those allow, in order. */
export function tlsWays(address: string): { url: string; ways: Tls[] } {
  const [base, query] = address.split('?');
  const parameters = new URLSearchParams(query);
  const take = (key: string, usualFile?: string): string | undefined => {
    const usual = usualFile && join(homedir(), '.postgresql', usualFile);
    const given = parameters.get(key) ?? process.env[`PG${key.toUpperCase()}`];
    parameters.delete(key);
    return given || (usual && existsSync(usual) ? usual : undefined);
  };
  const [root, cert, key] = [
    take('sslrootcert', 'root.crt'),
    take('sslcert', 'postgresql.crt'),
    take('sslkey', 'postgresql.key'),
  ];
  const given =
    [take('sslmode'), take('ssl')].find(Boolean) ?? (root === 'system' ? 'verify-full' : 'prefer');
  const mode = OTHER_MODES[given] ?? given;
  if (!MODES.includes(mode)) throw new InputError(`sslmode must be one of ${MODES.join(', ')}.`);
  const url = parameters.size > 0 ? `${base}?${parameters}` : base;
  if (mode === 'disable') return { url, ways: [false] };
  if (mode === 'verify-ca' && (root ?? 'system') === 'system')
    throw new InputError(
      'sslmode=verify-ca needs the certificate of the server’s authority. Add sslrootcert=FILE.',
    );
  const tls: ConnectionOptions = {
    ...(root && root !== 'system' && { ca: read(root) }),
    ...(cert && key && { cert: read(cert), key: read(key) }),
    rejectUnauthorized: root !== undefined || mode === 'verify-full',
    ...(mode !== 'verify-full' && root !== 'system' && { checkServerIdentity: () => undefined }),
  };
  return { url, ways: mode === 'prefer' ? [tls, false] : mode === 'allow' ? [false, tls] : [tls] };
}

/** From ~/.pgpass. It throws with the reason if that has none. */
export function storedPassword(login: {
  host: string;
  port: number;
  database?: string;
  user?: string;
}): string {
  const file = process.env.PGPASSFILE || join(homedir(), '.pgpass');
  const lacking = 'The server asks for a password';
  const exists = existsSync(file);
  if (exists && process.platform !== 'win32' && statSync(file).mode & 0o077)
    throw new InputError(
      `${lacking}, and ${file} is not used while others may read it. Run "chmod 600" on it.`,
    );
  const { host, port, database, user } = login;
  const wanted = [host.startsWith('/') ? 'localhost' : host, String(port), database, user];
  for (const line of exists ? read(file).split(/\r?\n/) : []) {
    const fields = [...`${line}:`.matchAll(/((?:\\.|[^:\\])*):/g)].map(([, field]) => field);
    const plain = fields.map((field) => field.replace(/\\(.)/g, '$1'));
    const fits = (value: unknown, at: number): boolean =>
      fields[at] === '*' || plain[at] === value || (at === 0 && plain[at] === host);
    if (plain[4] && wanted.every(fits)) return plain[4];
  }
  throw new InputError(
    `${lacking}. Add the line ${wanted.join(':')}:PASSWORD to ${file}, or set PGPASSWORD.`,
  );
}
