import { InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { usualOptionName } from './options.js';
import { hideSecrets } from './secrets.js';

/** The parts of `[scheme:[//[user[:password]@]host[:port]]][path][?query]`. */
export interface BusUri {
  /** Absent when the configuration is to choose the transport. */
  readonly scheme: string | undefined;
  readonly scope: string;
  /** Host, port, credentials and query, by lower-case name. */
  readonly options: Readonly<Record<string, string>>;
}

const URI = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(#.*)?$/is;
const AUTHORITY = /^(?:([^:]*)(?::(.*))?@)?(?:\[([^\]]+)\]|([^:@\s]*))(?::(\d*))?$/s;
/** Several servers, each with its own port, as NATS has them. */
const SERVER_LIST = /^(?:([^:]*)(?::(.*))?@)?([^@\s,]+(?:,[^@\s,]+)+)$/s;

function invalid(text: string, remedy: string): InputError {
  return new InputError(`"${hideSecrets(text)}" is not a valid URI. ${remedy}`);
}

function authorityOptions(text: string, authority: string, isNats: boolean): [string, string][] {
  const parts = AUTHORITY.exec(authority) ?? (isNats && SERVER_LIST.exec(authority));
  if (!parts) throw invalid(text, 'Write the address as HOST:PORT, with an IPv6 address in brackets.');
  const [, user, password, literal, name, port] = parts;
  return Object.entries({ user, password, host: literal ?? name, port }).filter(([, value]) => value);
}

function queryOptions(text: string, query: string): [string, string][] {
  return query
    .split(/[&;]/)
    .filter(Boolean)
    .map((pair) => {
      const separator = pair.indexOf('=');
      if (separator < 1) throw invalid(text, 'Write options as ?name=value&name=value.');
      return [usualOptionName(pair.slice(0, separator).toLowerCase()), pair.slice(separator + 1)];
    });
}

/** Spread's own notation for a daemon, `name=PORT[@HOST]`, as the options host and port. */
function withDaemonAddress(text: string, { name, ...options }: BusUri['options']): BusUri['options'] {
  if (name === undefined) return options;
  const [, port, host = 'localhost'] = /^(\d+)(?:@(\S+))?$/.exec(name) ?? [];
  if (!port || 'host' in options || 'port' in options)
    throw invalid(text, 'Give the daemon either as name=PORT or name=PORT@HOST, or by its host and port.');
  return { ...options, host, port };
}

function decoded(text: string, options: [string, string][]): BusUri['options'] {
  try {
    return Object.fromEntries(options.map(([name, value]) => [name, decodeURIComponent(value)]));
  } catch {
    throw invalid(text, 'Write a literal "%" as %25.');
  }
}

export function parseUri(text: string): BusUri {
  const isNats = /^\s*nats:/i.test(text);
  const plain = isNats ? text.replace(/,nats:\/\//gi, ',') : text;
  const [, scheme, authority, path, query = '', fragment] = URI.exec(plain.trim()) ?? [];
  if (fragment) throw invalid(text, 'A #fragment names a participant; leave it out, or write "#" as %23.');
  if (authority !== undefined && !scheme)
    throw invalid(text, 'Put a transport before the host, as in socket://host.');
  if (scheme && /^\d+(?:\/|$)/.test(path))
    throw invalid(text, `For a host and port, write socket://${scheme}:${path}.`);
  if (authority !== undefined && path.includes('@'))
    throw invalid(text, 'Write a "/" in a password or token as %2F.');
  const pairs = [...authorityOptions(text, authority ?? '', isNats), ...queryOptions(text, query)];
  const scope = parseScope(path || '/');
  const options = decoded(text, pairs);
  const transport = scheme?.toLowerCase();
  return {
    scheme: transport,
    scope,
    options: transport === 'spread' ? withDaemonAddress(text, options) : options,
  };
}

/** The first argument of `connect`, as a list. */
export function checkedUris(given: string | readonly string[]): string[] {
  const uris = [given].flat();
  if (uris.length > 0 && uris.every((uri) => typeof uri === 'string')) return uris;
  throw new InputError('Give connect() a URI, a list of URIs or undefined, and then its options.');
}

export function formatAddress(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
