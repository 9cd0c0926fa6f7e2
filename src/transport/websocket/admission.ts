import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { InputError } from '../../errors.js';
import { isLoopback } from '../loopback.js';
import { TOKEN_PREFIX } from './protocol.js';

export interface AdmissionRules {
  /** The name or address that the server listens on. */
  readonly host: string;
  /** What every client must present. Only a server on loopback may go without. */
  readonly token?: string;
  /** What an HTTP client may present instead, if it only watches. */
  readonly watchToken?: string;
  /** Pages that may connect besides the server's own: origins, or the words `loopback`, `null` and `*`. */
  readonly origins?: readonly string[];
  /** Further names by which clients reach the server. */
  readonly hosts?: readonly string[];
}

const digest = (token: string | Buffer): Buffer => createHash('sha256').update(token).digest();

/** The URL, if the text is a scheme, a host and at most a port. */
function parseOrigin(text: string): URL | undefined {
  return /^[a-z][\w+.-]*:\/\/[^\s/\\?#@*]+\/?$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
}

/** Unlike `URL.origin`, this also tells browser extensions apart. */
const originOf = (url: URL): string => `${url.protocol}//${url.host}`;

const nameOf = (url: URL): string => url.hostname.replace(/^\[|\]$|\.$/g, '');

function allowedOrigin(text: string): string {
  if (['loopback', 'null', '*'].includes(text.toLowerCase())) return text.toLowerCase();
  const url = parseOrigin(text);
  if (url) return originOf(url);
  throw new InputError(`"${text}" is not an origin. Write it like https://host:8080, with no path or "*".`);
}

function allowedHost(text: string): string {
  const url = parseOrigin(`http://${text}`);
  if (url) return nameOf(url);
  throw new InputError(`"${text}" is not a host name. Write it like robot.example.org, with no scheme.`);
}

function presentedToken(headers: IncomingHttpHeaders): Buffer | undefined {
  const offers = (headers['sec-websocket-protocol'] ?? '').split(',').map((offer) => offer.trim());
  const offer = offers.find((text) => text.startsWith(TOKEN_PREFIX));
  if (offer) return Buffer.from(offer.slice(TOKEN_PREFIX.length), 'base64url');
  const bearer = /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1];
  // Node gives a header's bytes as Latin-1.
  return bearer === undefined ? undefined : Buffer.from(bearer, 'latin1');
}

/** Decides who may use a server. A refusal is a sentence for the client, and never holds a token. */
export class Admission {
  readonly #tokenDigest: Buffer | undefined;
  readonly #watchDigest: Buffer | undefined;
  readonly #origins: ReadonlySet<string>;
  readonly #names: ReadonlySet<string>;

  /** Throws if the rules would leave the server open to the network or to any website. */
  constructor({ host, token, watchToken, origins = [], hosts = [] }: AdmissionRules) {
    const [machine] = hostname().split('.');
    const ownNames = [host, hostname(), machine, `${machine}.local`].map((name) => name.toLowerCase());
    this.#tokenDigest = token ? digest(token) : undefined;
    this.#watchDigest = watchToken ? digest(watchToken) : undefined;
    this.#origins = new Set(origins.map(allowedOrigin));
    this.#names = new Set([...ownNames, ...hosts.map(allowedHost)]);
    const exposure = [
      !isLoopback(host) && `listens beyond loopback, on ${host},`,
      hosts.length > 0 && 'is reached by further host names',
      // Any website can take on the origin "null" in a sandboxed frame.
      (this.#origins.has('*') || this.#origins.has('null')) && 'allows the origin "*" or "null"',
    ].find(Boolean);
    if (exposure && !token) {
      throw new InputError(
        `A WebSocket server that ${exposure} needs a token. Make one with "openssl rand -hex 16", ` +
          'and give it to the server and its clients as the option token.',
      );
    }
    if (watchToken && (!token || token === watchToken))
      throw new InputError(
        'A watch token limits nobody unless the server also has a different token. Give one.',
      );
  }

  /** Why an HTTP request is refused, if it is: a name that is not ours may have been rebound in DNS. */
  hostRefusal({ host = '' }: IncomingHttpHeaders): string | undefined {
    const url = parseOrigin(`http://${host}`);
    const name = url ? nameOf(url) : '';
    if (isLoopback(name)) return undefined;
    if (!this.#tokenDigest)
      return 'Without a token the server answers only to localhost and loopback addresses.';
    if (isIP(name) || this.#names.has(name)) return undefined;
    return 'The server does not know this host name. Use its address, or list the name in its option hosts.';
  }

  /** Why a WebSocket is refused, if it is. */
  socketRefusal(given: IncomingHttpHeaders): string | undefined {
    // `ws` also accepts version 8 of the handshake, which has its own header for the origin.
    const headers = { ...given, origin: given.origin ?? given['sec-websocket-origin']?.toString() };
    // Browsers always send an origin. A program that has the token may use any name, such as a container's.
    if (headers.origin === undefined && this.#tokenDigest) return this.#tokenRefusal(headers);
    return this.hostRefusal(headers) ?? this.#originRefusal(headers) ?? this.#tokenRefusal(headers);
  }

  /** Why an HTTP request is refused, if it is. What is `open` needs no token, and to `watch` either will do. */
  requestRefusal(
    headers: IncomingHttpHeaders,
    access: 'open' | 'watch' | 'act',
  ): { status: 401 | 403; reason: string } | undefined {
    const reason = access === 'open' ? this.hostRefusal(headers) : this.socketRefusal(headers);
    if (!reason) return undefined;
    if (reason !== this.#tokenRefusal(headers)) return { status: 403, reason };
    const token = presentedToken(headers);
    if (!token)
      return { status: 401, reason: 'The server needs a token. Send "Authorization: Bearer TOKEN".' };
    if (!this.#watchDigest || !timingSafeEqual(digest(token), this.#watchDigest))
      return { status: 401, reason };
    return access === 'watch' ? undefined : { status: 403, reason: 'This token may only watch.' };
  }

  allowsOrigin(headers: IncomingHttpHeaders): boolean {
    return this.#originRefusal(headers) === undefined;
  }

  #originRefusal({ origin, host }: IncomingHttpHeaders): string | undefined {
    if (origin === undefined || this.#origins.has('*')) return undefined;
    const url = parseOrigin(origin);
    if (!url) {
      if (this.#origins.has('null') && ['null', 'file://'].includes(origin)) return undefined;
      return 'A page with no origin, such as a local file, is not allowed. Serve it over HTTP.';
    }
    const isOwn = url.host === parseOrigin(`${url.protocol}//${host}`)?.host;
    const isLocal = this.#origins.has('loopback') && isLoopback(nameOf(url));
    if (isOwn || isLocal || this.#origins.has(originOf(url))) return undefined;
    return "This page's origin is not allowed. List it in the server's option origins.";
  }

  #tokenRefusal(headers: IncomingHttpHeaders): string | undefined {
    if (!this.#tokenDigest) return undefined;
    const token = presentedToken(headers);
    if (token === undefined) return 'The server needs a token. Give it as the option token.';
    // Digests have one length, so the time taken tells nothing about the token.
    return timingSafeEqual(digest(token), this.#tokenDigest) ? undefined : 'The token is wrong.';
  }
}
