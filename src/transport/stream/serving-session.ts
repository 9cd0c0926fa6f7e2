import { Hub, joinHub } from '../hub.js';
import type { Session } from '../session.js';
import type { TransportHost } from '../transport.js';
import type { Connector } from './connector.js';
import { StreamServer } from './stream-server.js';

/** Becomes the server of a bus, and a member of it. Only `end` ends such a session. */
export async function serve(connector: Connector, host: TransportHost): Promise<Session> {
  const hub = new Hub();
  const server = await StreamServer.start(connector, hub, (error) => host.report(error), host.name);
  const { send, subscribe, unsubscribe, close } = joinHub(hub, host, server.url);
  let end = (): void => {};
  const ending = new Promise<void>((resolve) => {
    end = resolve;
  });
  return {
    url: server.url,
    isOpen: true,
    closed: ending.then(close).then(() => server.close().then(() => undefined)),
    get clientCount() {
      return server.clientCount;
    },
    send,
    subscribe,
    unsubscribe,
    flush: () => server.flush(),
    end,
  };
}
