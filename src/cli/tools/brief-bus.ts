import type { Bus, BusOptions } from '../../bus/bus.js';
import { Configuration } from '../../bus/configuration/configuration.js';
import type { EventOptions } from '../../bus/event-options.js';
import { openBus } from '../../bus/open-bus.js';
import type { RsbError } from '../../errors.js';
import { rawConverter } from '../../payload/converters.js';
import type { Payload } from '../../payload/text/parse-payload.js';
import { delay } from '../../schedule.js';
import { TRANSPORTS } from '../../transport/catalog.js';
import { ConnectionError, HeldUpError } from '../../transport/errors.js';
import type { Tool } from './tool.js';

/** Long enough for clients that have lost their server to find the new one. */
const REJOIN_MS = 600;
const MIN_SILENCE_SECONDS = 2;

async function requirePeers(bus: Bus, scope: string): Promise<void> {
  const { transports } = bus.router;
  const isAlone = (): boolean => transports.every(({ clientCount }) => clientCount === 0);
  if (!isAlone()) return;
  await delay(REJOIN_MS);
  if (!isAlone()) return;
  await bus.close();
  throw new ConnectionError(
    `Nobody is there to answer or listen on ${scope}: no server runs at ${bus.urls.join(' or ')}, so this ` +
      'command became the server itself, and found nobody. Start the other side first, or check the host and port.',
  );
}

/** A server that hangs must not hold a command much longer than its `patience`, in seconds. */
function silenceTimeouts(patience = Number.POSITIVE_INFINITY): Record<string, number> {
  const seconds = Math.max(patience, MIN_SILENCE_SECONDS);
  const slower = Object.entries(TRANSPORTS).filter(
    ([, { defaults }]) => Number(defaults.silencetimeout) > seconds,
  );
  return Object.fromEntries(slower.map(([scheme]) => [`transport.${scheme}.silencetimeout`, seconds]));
}

/** A bus for one event or call on `scope`, without introspection or message types. Rejects if nobody is on it. */
export async function openBriefBus(
  tool: Tool,
  uri: string,
  scope: string,
  { patience, ...options }: BusOptions & { patience?: number },
): Promise<Bus> {
  const configuration = await Configuration.load(silenceTimeouts(patience));
  for (const { path, found } of configuration.files)
    tool.log('trace', `${path}: ${found ? 'read' : 'absent'}`);
  const bus = await openBus([uri], configuration, options);
  tool.log('debug', `connected to ${bus.urls.join(' and ')}`);
  await requirePeers(bus, scope);
  return bus;
}

/** Publishes one event and disconnects. Rejects unless the event has left this process. */
export async function sendOnce(
  tool: Tool,
  target: { uri: string; scope: string },
  { wireSchema, bytes }: Payload,
  options: EventOptions,
): Promise<void> {
  let failure: RsbError | undefined;
  const onError = (error: RsbError | undefined): void => {
    if (error instanceof HeldUpError) tool.fault(error);
    else failure ??= error;
  };
  const bus = await openBriefBus(tool, target.uri, target.scope, {
    onError,
    onStatus: ({ error }) => onError(error),
  });
  try {
    const informer = await bus.informer(target.scope, { type: rawConverter(wireSchema) });
    const { senderId, sequenceNumber } = await informer.publish(bytes, options);
    tool.log(
      'debug',
      `event ${senderId}:${sequenceNumber} on ${target.scope}: ${wireSchema}, ${bytes.length} bytes`,
    );
  } finally {
    await bus.close();
  }
  if (failure) throw failure;
}
