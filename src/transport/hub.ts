import { ScopeIndex } from '../event/scope-index.js';
import { DEFAULT_MAX_FRAME_SIZE, type Frame } from '../wire/frame.js';
import type { Throttle } from './back-pressure.js';
import { mailbox } from './mailbox.js';
import type { Done, Transport, TransportHost } from './transport.js';

export interface HubMember {
  /** The frames of one `sender` keep their order. */
  send(frame: Frame, source: Throttle, sender?: HubMember): Done;
}

/** The centre of a bus: passes each frame to every other member that listens to its scope. */
export class Hub extends ScopeIndex<HubMember> {
  /** The bus that serves the hub. Its handlers run at once, so it comes last, or their events would pass their cause. */
  owner: HubMember | undefined;

  route(frame: Frame, sender: HubMember, source: Throttle): Done {
    let done = true;
    let last: HubMember | undefined;
    const members = this.match(frame.scope);
    for (let index = 0; index < members.length; index++) {
      const member = members[index];
      if (member === sender) continue;
      if (member === this.owner) last = member;
      else if (!member.send(frame, source, sender)) done = false;
    }
    last?.send(frame, source, sender);
    return done && !last;
  }
}

/** Makes a bus a member of a hub in its own process. An owner is the only such, so all that it gets comes from sockets. */
export function joinHub(hub: Hub, host: TransportHost, url: string, role?: 'owner'): Transport {
  const receive = (frame: Frame, source: Throttle): void => host.receive(frame, source);
  const member: HubMember = { send: role === 'owner' ? receive : mailbox(receive) };
  if (role === 'owner') hub.owner = member;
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
