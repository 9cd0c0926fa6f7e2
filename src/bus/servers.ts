import { codeOf, InputError, type RsbError } from '../errors.js';
import { Hub } from '../transport/hub.js';
import { loadTransport } from '../transport/load.js';
import { claimPort } from '../transport/stream/stream-dialer.js';
import { StreamServer } from '../transport/stream/stream-server.js';
import { Configuration } from './configuration/configuration.js';

/**
 * Listens on every URI, and routes between all their clients as one bus. All start, or none. With `claim`, a
 * process that serves a port only for want of a server is asked to hand it over.
 */
export async function startServers(
  uris: readonly string[],
  report: (error: RsbError) => void,
  { claim = false } = {},
): Promise<StreamServer[]> {
  const configuration = await Configuration.load();
  const hub = new Hub();
  const servers: StreamServer[] = [];
  try {
    for (const options of uris.flatMap((uri) => configuration.transportsFor(uri))) {
      const { connector } = await loadTransport(options.scheme);
      if (!connector) {
        throw new InputError(
          `rsb cannot be the server of a ${options.scheme} bus. Link to one with "rsb bridge".`,
        );
      }
      const start = (): Promise<StreamServer> => StreamServer.start(connector(options), hub, report);
      const startAfterClaim = (error: Error): Promise<StreamServer> => {
        if (!claim || codeOf(error.cause) !== 'EADDRINUSE') throw error;
        return claimPort(connector(options)).then(start);
      };
      servers.push(await start().catch(startAfterClaim));
    }
  } catch (error) {
    await Promise.all(servers.map((server) => server.close()));
    throw error;
  }
  return servers;
}
