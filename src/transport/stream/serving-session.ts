import { Hub, joinHub } from '../hub.js';
import type { Session } from '../session.js';
import type { TransportHost } from '../transport.js';
import type { Connector } from './connector.js';
import { StreamServer } from './stream-server.js';

/** `claimed` once it has ended so that another process can have the port. */
export type StreamSession = Session & { readonly claimed: boolean };

/** Becomes the server of a bus, and a member of it. Only `end` ends such a session, or in mode auto a claim. */
export async function serve(connector: Connector, host: TransportHost): Promise<StreamSession> {
  let state: 'open' | 'ended' | 'claimed' = 'open';
  let onEnd = (): void => {};
  const ending = new Promise<void>((resolve) => {
    onEnd = resolve;
  });
  const end = (cause: typeof state): void => {
    if (state === 'open') state = cause;
    onEnd();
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
    closed: ending.then(close).then(() => server.close(state === 'claimed').then(() => undefined)),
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
