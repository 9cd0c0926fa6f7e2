import { isIP } from 'node:net';
import { InputError } from '../../errors.js';
import type { TransportOptions } from '../options.js';
import { formatAddress } from '../uri.js';

const ADDRESS = /^(?:nats:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const MAX_LEARNED = 64;

export interface Server {
  readonly host: string;
  readonly port: number;
  /** The name or address that its certificate must bear. */
  readonly identity: string;
}

export const urlOf = ({ host, port }: Server): string => `nats://${formatAddress(host, port)}`;

function parseServer(address: string, defaultPort: number): Server | undefined {
  const [, ipv6, name, digits] = ADDRESS.exec(address) ?? [];
  const host = ipv6 ?? name;
  const port = digits ? Number(digits) : defaultPort;
  return host && port >= 1 && port <= 65_535 ? { host, port, identity: host } : undefined;
}

/** The configured servers, and those that their cluster has told of. */
export class ServerList {
  readonly #configured: readonly Server[];
  #learned: readonly Server[] = [];
  #current: string | undefined;

  constructor(options: TransportOptions) {
    const port = options.integer('port', 1, 65_535);
    const host = options.text('host');
    const hosts = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(host) ? `[${host}]` : host;
    const addresses = `${hosts},${options.text('servers')}`.split(/[,\s]+/).filter(Boolean);
    this.#configured = (addresses.length > 0 ? addresses : ['localhost']).map((address, index) => {
      const server = parseServer(address, port);
      if (server) return server;
      // The text is not repeated, since it may hold a password.
      throw new InputError(
        `NATS server number ${index + 1} is not an address. Write HOST:PORT,HOST:PORT, with an IPv6 ` +
          'address in brackets, and credentials in the options user and password.',
      );
    });
  }

  /** In the order to try them: the one that was used last comes last. */
  candidates(): Server[] {
    const servers = [...this.#configured, ...this.#learned];
    const urls = servers.map(urlOf);
    const distinct = servers.filter((_, index) => urls.indexOf(urls[index]) === index);
    const next = distinct.findIndex((server) => urlOf(server) === this.#current) + 1;
    return [...distinct.slice(next), ...distinct.slice(0, next)];
  }

  /** `server` is in use, and says that its cluster has these addresses. */
  update(server: Server, cluster: readonly string[] = []): void {
    this.#current = urlOf(server);
    // A server that has just restarted does not know its cluster yet.
    if (cluster.length < 2) return;
    this.#learned = cluster.slice(0, MAX_LEARNED).flatMap((address) => {
      const member = parseServer(address, server.port);
      if (!member) return [];
      // A cluster tells of addresses, so the name that was configured stands for all its nodes.
      return isIP(server.identity) ? member : { ...member, identity: server.identity };
    });
  }
}
