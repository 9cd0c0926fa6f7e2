// The one rule for whether two URIs mean the same bus, and so may share a connection.
import type { TransportOptions } from './options.js';

const THIS_MACHINE = ['', 'localhost', '127.0.0.1', '::1', '0.0.0.0', '::'];

/** A NATS server may show each login a bus of its own. */
const NATS_LOGIN = ['user', 'token', 'credsfile', 'nkeyfile', 'certfile'];

/** Equal for two URIs that lead to one place, whoever logs in there. */
export function placeKey(transport: TransportOptions, uri: string): string {
  const host = transport.text('host').toLowerCase();
  // Port 0 starts a new bus each time.
  const port = transport.text('port') === '0' ? uri : transport.text('port');
  const rest = ['path', 'prefix', 'servers'].map((name) => transport.text(name));
  return JSON.stringify([transport.scheme, THIS_MACHINE.includes(host) ? '' : host, port, ...rest]);
}

/** Empty unless the transport logs in as somebody. */
export function loginKey(transport: TransportOptions): string {
  const login = transport.scheme === 'nats' ? NATS_LOGIN.map((name) => transport.text(name)) : [];
  return login.some(Boolean) ? JSON.stringify(login) : '';
}

/**
 * Equal for two URIs that surely mean one bus, whatever their scopes and further options.
 * `transports` is what `configuration.transportsFor(uri)` gives, or one of them.
 */
export function busKey(transports: readonly TransportOptions[], uri: string): string {
  return transports.map((transport) => placeKey(transport, uri) + loginKey(transport)).join();
}
