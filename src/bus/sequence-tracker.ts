import { remember } from '../remember.js';
import { type Frame, NO_ENTRIES } from '../wire/frame.js';

/** The user info in which bridges list themselves. */
export const BRIDGES_KEY = 'rsb:bridges';

/** What `observe` returns for an event that was seen before. */
export const REPEATED = -1;

const MAX_SENDERS = 4096;
const MAX_GAPS = 64;

/** Sequence numbers that have not arrived; counted on past 2³², where the wire's wrap. */
interface Gap {
  from: number;
  to: number;
}

interface SenderState {
  readonly id: string;
  newest: number;
  newestSendTime: number;
  scope: string;
  /** The informer uses several scopes, and this listener may not see them all. */
  scattered: boolean;
  /** Some of its events came over a bridge, so others may come twice. */
  bridged: boolean;
  gaps: Gap[];
}

const isBridged = ({ userInfos }: Frame): boolean => userInfos !== NO_ENTRIES && BRIDGES_KEY in userInfos;

function fillGap(gaps: Gap[], position: number): boolean {
  const index = gaps.findIndex(({ from, to }) => from <= position && position <= to);
  if (index < 0) return false;
  const { from, to } = gaps[index];
  const rest = [
    { from, to: position - 1 },
    { from: position + 1, to },
  ];
  gaps.splice(index, 1, ...rest.filter((gap) => gap.from <= gap.to));
  return true;
}

/** Follows each informer's sequence numbers, to count lost events and to spot repeated ones. */
export class SequenceTracker {
  readonly #severalRoutes: boolean;
  readonly #senders = new Map<string, SenderState>();
  #last: SenderState | undefined;

  /** `severalRoutes`: the bus has more than one transport, so an event can arrive on each. */
  constructor(severalRoutes: boolean) {
    this.#severalRoutes = severalRoutes;
  }

  /** Whether nothing as new has been seen of the frame's informer. */
  isNewest({ senderId, sequenceNumber }: Frame): boolean {
    const state = this.#senders.get(senderId);
    return !state || ((sequenceNumber - state.newest) | 0) > 0;
  }

  /** How many of the informer's events are missing just before this one, or `REPEATED`. */
  observe(frame: Frame): number {
    const state = this.#last?.id === frame.senderId ? this.#last : this.#senders.get(frame.senderId);
    if (!state) return this.#restart(frame);
    this.#last = state;
    state.bridged ||= isBridged(frame);
    const step = (frame.sequenceNumber - state.newest) | 0;
    if (step <= 0) return this.#observeEarlier(frame, state, state.newest + step);

    state.scattered ||= frame.scopeChanged || frame.scope !== state.scope;
    if (step > 1) state.gaps.push({ from: state.newest + 1, to: state.newest + step - 1 });
    if (state.gaps.length > MAX_GAPS) state.gaps.shift();
    state.newest += step;
    state.newestSendTime = frame.sendTime;
    return state.scattered ? 0 : step - 1;
  }

  #observeEarlier(frame: Frame, state: SenderState, position: number): number {
    if (fillGap(state.gaps, position)) return 0;
    // A replayed recording keeps its ids, but is sent anew.
    if (frame.sendTime > state.newestSendTime) return this.#restart(frame);
    return this.#severalRoutes || state.bridged ? REPEATED : 0;
  }

  #restart(frame: Frame): number {
    const { senderId, sequenceNumber, sendTime, scope, scopeChanged } = frame;
    this.#last = {
      id: senderId,
      newest: sequenceNumber,
      newestSendTime: sendTime,
      scope,
      scattered: scopeChanged,
      bridged: isBridged(frame),
      gaps: [{ from: Number.NEGATIVE_INFINITY, to: sequenceNumber - 1 }],
    };
    remember(this.#senders, senderId, this.#last, MAX_SENDERS);
    return 0;
  }
}
