import type { Bus, BusOptions } from '../../bus/bus.js';
import { Configuration } from '../../bus/configuration/configuration.js';
import { RemoteError } from '../../bus/errors.js';
import type { EventOptions } from '../../bus/event-options.js';
import { openBus } from '../../bus/open-bus.js';
import type { CallTarget } from '../../bus/rpc/call-target.js';
import type { CallProgress } from '../../bus/rpc/method-request.js';
import { withTimeoutExplained } from '../../bus/rpc/timeout-cause.js';
import { InputError, type RsbError } from '../../errors.js';
import type { BusEvent } from '../../event/event.js';
import { rawConverter } from '../../payload/converters.js';
import type { Payload } from '../../payload/text/parse-payload.js';
import { escapeControls } from '../../printable.js';
import { delay } from '../../schedule.js';
import { TRANSPORTS } from '../../transport/catalog.js';
import { ConnectionError, HeldUpError } from '../../transport/errors.js';
import { parseUri } from '../../transport/uri.js';
import type { Tool } from './tool.js';

/** Long enough for clients that have lost their server to find the new one. */
const REJOIN_MS = 600;
const MIN_SILENCE_SECONDS = 2;

/** With `server=auto`, whoever finds no server becomes it. */
export async function isAlone(bus: Bus): Promise<boolean> {
  const hasNobody = (): boolean => bus.router.transports.every(({ clientCount }) => clientCount === 0);
  if (hasNobody()) await delay(REJOIN_MS);
  return hasNobody();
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
  if (!(await isAlone(bus))) return bus;
  await bus.close();
  throw new ConnectionError(
    `Nobody is there to answer or listen on ${scope}: no server runs at ${bus.urls.join(' or ')}, so this ` +
      'command became the server itself, and found nobody. Start the other side first, or check the host and port.',
  );
}

/** A terminal shows one line that changes, and a pipe gets each new line. */
export function progressDisplay(tool: Tool): { show(progress: CallProgress): void; clear(): void } {
  const { stderr } = process;
  let shown = '';
  return {
    show({ fraction, message = '' }) {
      const line = `${fraction === undefined ? '' : `${Math.floor(fraction * 100)}%`} ${message}`.trim();
      if (line === shown || !tool.logs('info')) return;
      shown = line;
      if (stderr.isTTY) stderr.write(`\r${escapeControls(line).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
      else if (line) tool.log('info', line);
    },
    clear: () => void (shown && stderr.isTTY && stderr.write('\r\x1b[K')),
  };
}

/** Calls one method, shows its progress, and disconnects. SIGINT and SIGTERM cancel it, and then end the process. */
export async function callOnce(
  tool: Tool,
  target: Omit<CallTarget, 'argument'>,
  { wireSchema, bytes }: Payload,
  seconds: number,
): Promise<BusEvent> {
  const bus = await openBriefBus(tool, target.uri, target.scope, { ...tool.busOptions, patience: seconds });
  const display = progressDisplay(tool);
  const interruption = new AbortController();
  const { signal } = interruption;
  const interrupt = (name: NodeJS.Signals): void => interruption.abort(name);
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const server = await bus.remote(target.serverScope);
    tool.log('debug', `calling ${target.scope} with ${wireSchema}, ${bytes.length} bytes`);
    const options = {
      type: rawConverter(wireSchema),
      timeout: seconds * 1000,
      signal,
      onProgress: display.show,
    };
    return await tool.until(
      withTimeoutExplained(bus, (userInfos) =>
        server.request(target.method, bytes, { ...options, userInfos }),
      ),
    );
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    display.clear();
    await bus.close();
    if (signal.aborted) {
      tool.log('info', `asked ${target.scope} to cancel`);
      // A shell stops its script only if the command died of the signal.
      process.kill(process.pid, signal.reason);
    }
  }
}

/** `component` is a name, or a URI whose path is the name or the scope of its methods. Gives an encoded message. */
export async function callComponent(
  tool: Tool,
  component: string,
  method: string,
  payload: Payload,
  seconds: number,
): Promise<Uint8Array> {
  const uri = /^[\w-]+:|^\//.test(component) ? component : `/${component}`;
  const serverScope = `${parseUri(uri).scope.replace(/(?<=.\/)control\/$/, '')}control/`;
  const target = { uri, serverScope, method, scope: `${serverScope}${method}/` };
  try {
    return (await callOnce(tool, target, payload, seconds)).data as Uint8Array;
  } catch (error) {
    throw error instanceof RemoteError ? new InputError(error.remoteMessage) : error;
  }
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
