import { TRANSPORTS } from './catalog.js';
import type { TransportOptions } from './options.js';
import type { Endpoint } from './stream/endpoint.js';
import type { OpenTransport } from './transport.js';

export interface TransportModule {
  open: OpenTransport;
  /** Present if this package can be the transport's server. */
  endpoint?: (options: TransportOptions) => Endpoint;
}

/** Loads one transport's code, and no other's. */
export function loadTransport(scheme: string): Promise<TransportModule> {
  return import(/* @vite-ignore */ `./${TRANSPORTS[scheme].folder}/index.js`) as Promise<TransportModule>;
}
