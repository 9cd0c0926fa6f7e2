import type { RsbError } from '../errors.js';
import { openTransport } from '../transport/load.js';
import type { TransportHost } from '../transport/transport.js';
import { Bus, type BusParts, printWarning } from './bus.js';
import type { Configuration } from './configuration/configuration.js';
import { HandlerError } from './errors.js';

function exitOnHandlerError(error: RsbError): void {
  printWarning(error);
  if (error instanceof HandlerError) process.exit(1);
}

/** Opens the transports that the URIs name. Unlike `connect`, it loads no protobuf code. */
export function openBus(
  uris: readonly string[],
  configuration: Configuration,
  parts: Omit<BusParts, 'transports'> = {},
): Promise<Bus> {
  const policy = configuration.choice('errorhandling.onhandlererror', ['LOG', 'PRINT', 'EXIT']);
  const transports = uris
    .flatMap((uri) => configuration.transportsFor(uri))
    .map((options) => (host: TransportHost) => openTransport(options, host));
  const onError = parts.onError ?? (policy === 'EXIT' ? exitOnHandlerError : undefined);
  return Bus.open({
    ...parts,
    transports,
    onError,
    displayName: configuration.text('introspection.displayname'),
  });
}
