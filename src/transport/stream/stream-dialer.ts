import { codeOf, messageOf } from '../../errors.js';
import { delay } from '../../schedule.js';
import { ConnectionError } from '../errors.js';
import { ReconnectingTransport } from '../reconnecting-transport.js';
import type { Session } from '../session.js';
import type { Transport, TransportHost } from '../transport.js';
import { ClientLink } from './client-link.js';
import type { Connector } from './connector.js';
import { serve } from './serving-session.js';

const REJOIN_GRACE_MS = 500;
const ELECTION_ROUNDS = 5;

async function join(connector: Connector, host: TransportHost, signal: AbortSignal): Promise<Session> {
  const link = new ClientLink(await connector.dial(signal), connector, host);
  await link.greeted(signal);
  return link;
}

/** The port decides the election: whoever fails to take it finds the winner there. */
async function joinOrServe(connector: Connector, host: TransportHost, signal: AbortSignal): Promise<Session> {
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

/** RSB's socket protocol over any byte stream: as client, as server, or as whichever is needed. */
export function openStream(connector: Connector, host: TransportHost): Promise<Transport> {
  const { role, limits } = connector;
  const enter = { client: join, server: serve, auto: joinOrServe }[role];
  return ReconnectingTransport.open(
    {
      maxFrameSize: limits.maxFrameSize,
      rejoinGrace: REJOIN_GRACE_MS,
      closePatience: REJOIN_GRACE_MS + limits.stallTimeout,
      dial: (signal) => enter(connector, host, signal),
    },
    host,
  );
}
