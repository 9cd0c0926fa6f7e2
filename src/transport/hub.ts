import { ScopeIndex } from '../event/scope-index.js';
import { DEFAULT_MAX_FRAME_SIZE, type Frame } from '../wire/frame.js';
import type { Throttle } from './back-pressure.js';
import { mailbox } from './mailbox.js';
import type { Transport, TransportHost } from './transport.js';

export interface HubMember {
  /** The frames of one `sender` keep their order. */
  send(frame: Frame, source: Throttle, sender?: HubMember): void;
}

/** The centre of a bus: passes each frame to every other member that listens to its scope. */
export class Hub extends ScopeIndex<HubMember> {
  route(frame: Frame, sender: HubMember, source: Throttle): void {
    for (const member of this.match(frame.scope)) if (member !== sender) member.send(frame, source, sender);
  }
}

/** Makes a bus a member of a hub in its own process. */
export function joinHub(hub: Hub, host: TransportHost, url: string): Transport {
  const member: HubMember = { send: mailbox((frame, source) => host.receive(frame, source)) };
  const scopes = new Set<string>();
  return {
    url,
    maxFrameSize: DEFAULT_MAX_FRAME_SIZE,
    send: (frame, source) => hub.route(frame, member, source),
    async subscribe(scope) {
      scopes.add(scope);
      hub.add(scope, member);
    },
    unsubscribe(scope) {
      scopes.delete(scope);
      hub.delete(scope, member);
    },
    async flush() {},
    async close() {
      for (const scope of scopes) hub.delete(scope, member);
    },
  };
}
