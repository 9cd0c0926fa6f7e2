import { remember } from '../remember.js';
import { NEWEST_GRACE_MS } from '../transport/lane.js';
import type { Frame } from '../wire/frame.js';

const MAX_SENDERS = 4096;
/** Two clocks drift apart by less than this. */
const MAX_DRIFT = 0.001;
/** Lateness that lasts this long is the new normal: the way has become longer, or a clock was set. */
const LASTING_MS = 1000;

/** Milliseconds. */
interface Way {
  /** The least difference between this process's clock on arrival and the sender's on sending. */
  quickest: number;
  sent: number;
  arrived: number;
  lateSince: number | undefined;
}

/**
 * Spots live events that grew stale where nobody could drop them, such as in the socket of a frozen process.
 * Each is compared with its informer's quickest, so the two clocks need not agree.
 */
export class Lateness {
  readonly #ways = new Map<string, Way>();

  isStale({ senderId, sendTime, maxAge }: Frame, arrived: number = performance.now()): boolean {
    const sent = sendTime / 1000;
    const way = this.#ways.get(senderId);
    if (!way || sent < way.sent || arrived - (way.lateSince ?? arrived) > LASTING_MS) {
      const fresh = { quickest: arrived - sent, sent, arrived, lateSince: undefined };
      remember(this.#ways, senderId, fresh, MAX_SENDERS);
      return false;
    }
    way.quickest = Math.min(way.quickest + (arrived - way.arrived) * MAX_DRIFT, arrived - sent);
    way.sent = sent;
    way.arrived = arrived;
    const stale = arrived - sent - way.quickest > maxAge + NEWEST_GRACE_MS;
    way.lateSince = stale ? (way.lateSince ?? arrived) : undefined;
    return stale;
  }
}
