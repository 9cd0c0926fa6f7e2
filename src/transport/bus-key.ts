import type { TransportOptions } from './options.js';

const THIS_MACHINE = ['', 'localhost', '127.0.0.1', '::1', '0.0.0.0', '::'];

/** Equal for two URIs that surely mean one bus. */
export function busKey(options: TransportOptions, uri: string): string {
  const host = options.text('host').toLowerCase();
  // Port 0 starts a new bus each time.
  const port = options.text('port') === '0' ? uri : options.text('port');
  const rest = ['path', 'prefix', 'servers'].map((name) => options.text(name));
  return JSON.stringify([options.scheme, THIS_MACHINE.includes(host) ? '' : host, port, ...rest]);
}
