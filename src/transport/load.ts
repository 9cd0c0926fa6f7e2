import { TRANSPORTS } from './catalog.js';
import { busNameIn } from './discovery/names.js';
import type { TransportOptions } from './options.js';
import type { Connector } from './stream/connector.js';
import type { OpenTransport } from './transport.js';

export interface TransportModule {
  open: OpenTransport;
  /** Throws if an option's value is unusable. Where there is a `connector`, that does so. */
  check?: (options: TransportOptions) => unknown;
  /** Present if this package can be the transport's server. */
  connector?: (options: TransportOptions) => Connector;
}

/** Loads one transport's code, and no other's. */
export function loadTransport(scheme: string): Promise<TransportModule> {
  return import(/* @vite-ignore */ `./${TRANSPORTS[scheme].folder}/index.js`) as Promise<TransportModule>;
}

/** Opens a transport. Discovery is loaded only for a host that names an advertised bus. */
export const openTransport: OpenTransport = async (options, host) => {
  const { open, connector } = await loadTransport(options.scheme);
  const name = busNameIn(options.text('host'));
  if (name === undefined) return open(options, host);
  return (await import('./discovery/index.js')).openByName(name, options, host, connector);
};
