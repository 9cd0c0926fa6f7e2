import { codeOf, messageOf } from '../../errors.js';
import { randomUuid } from '../../event/uuid.js';
import { atMost, deferred, delay } from '../../schedule.js';
import { ConnectionError } from '../errors.js';
import { Hub, joinHub } from '../hub.js';
import { ReconnectingTransport } from '../reconnecting-transport.js';
import type { Session } from '../session.js';
import type { Transport, TransportHost } from '../transport.js';
import { ClientLink } from './client-link.js';
import type { Connector } from './connector.js';
import { StreamServer } from './stream-server.js';

const REJOIN_GRACE_MS = 500;
const ELECTION_ROUNDS = 5;
/** How long a server gets to give its port up, and how long the others then leave it free. */
const CLAIM_MS = 3000;

async function join(connector: Connector, host: TransportHost, signal: AbortSignal): Promise<ClientLink> {
  const link = new ClientLink(await connector.dial(signal), connector, host);
  await link.greeted(signal);
  return link;
}

/** `claimed` once it has ended so that another process can have the port. */
type StreamSession = Session & { readonly claimed: boolean };

/** Becomes the server of a bus, and a member of it. Only `end` ends such a session, or in mode auto a claim. */
async function serve(connector: Connector, host: TransportHost): Promise<StreamSession> {
  let state: 'open' | 'ended' | 'claimed' = 'open';
  const ending = deferred();
  const end = (cause: typeof state): void => {
    if (state === 'open') state = cause;
    ending.resolve();
  };
  const hub = new Hub();
  const server = await StreamServer.start(connector, hub, (error) => host.report(error), {
    name: host.name,
    onClaim: () => connector.role === 'auto' && end('claimed'),
  });
  const { send, subscribe, unsubscribe, close } = joinHub(hub, host, server.url, 'owner');
  return {
    url: server.url,
    get isOpen() {
      return state !== 'claimed';
    },
    get claimed() {
      return state === 'claimed';
    },
    closed: ending.promise.then(close).then(() => server.close(state === 'claimed').then(() => undefined)),
    get clientCount() {
      return server.clientCount;
    },
    send,
    subscribe,
    unsubscribe,
    flush: () => server.flush(),
    end: () => end('ended'),
  };
}

/** The port decides the election: whoever fails to take it finds the winner there. */
async function joinOrServe(
  connector: Connector,
  host: TransportHost,
  signal: AbortSignal,
): Promise<StreamSession> {
  for (let round = 1; ; round++) {
    const unreachable = await join(connector, host, signal).catch((error: Error) => error);
    if (!(unreachable instanceof Error)) return unreachable;
    // Without a system error, somebody has answered on the port.
    const { cause } = unreachable;
    if (cause === undefined || signal.aborted) throw unreachable;
    const refused = await serve(connector, host).catch((error: Error) => error);
    if (!(refused instanceof Error)) return refused;
    if (round === ELECTION_ROUNDS || codeOf(refused.cause) !== 'EADDRINUSE') {
      throw new ConnectionError(`${messageOf(unreachable)} ${messageOf(refused)}`, { cause });
    }
    await delay(10 * round * Math.random(), signal);
  }
}

/** Asks whoever has the port to give it up, which only a server in mode auto does. Never rejects. */
export async function claimPort(connector: Connector): Promise<void> {
  const host: TransportHost = { receive() {}, report() {}, status() {} };
  const link = await join(connector, host, AbortSignal.timeout(CLAIM_MS)).catch(() => undefined);
  if (!link) return;
  link.claim();
  await atMost(CLAIM_MS, link.closed);
  link.end();
}

/** RSB's socket protocol over any byte stream: as client, as server, or as whichever is needed. */
export function openStream(given: Connector, host: TransportHost): Promise<Transport> {
  const connector = { ...given, clientId: randomUuid() };
  const { role, limits } = connector;
  const enter = { client: join, server: serve, auto: joinOrServe }[role];
  let last: StreamSession | undefined;
  let claimedUntil = 0;
  const dial = async (signal: AbortSignal): Promise<StreamSession> => {
    if (last?.claimed) claimedUntil = performance.now() + CLAIM_MS;
    last = undefined;
    last = await (performance.now() < claimedUntil ? join : enter)(connector, host, signal);
    return last;
  };
  return ReconnectingTransport.open(
    {
      maxFrameSize: limits.maxFrameSize,
      rejoinGrace: REJOIN_GRACE_MS,
      closePatience: REJOIN_GRACE_MS + limits.stallTimeout,
      dial,
    },
    host,
  );
}
