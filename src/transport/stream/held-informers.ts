import { memoized } from '../../memoized.js';
import type { Throttle } from '../back-pressure.js';

const MAX_THROTTLES = 1024;
/** Released bytes that are worth telling the peer of at once. */
const LARGE_STEP = 256 * 1024;

interface Hold {
  bytes: number;
  /** Since the peer was last told. */
  released: number;
  culprit: string;
  /** What the peer was last told of the culprit; undefined until it knows of this hold. */
  toldCulprit: string | undefined;
}

/** The receiving half of back-pressure: which of a peer's informers the queues in this process hold. */
export class HeldInformers {
  readonly #onChange: (urgent: boolean) => void;
  readonly #holds = new Map<string, Hold>();
  #bytes = 0;

  /** `urgent`: the peer should be told at once, to stop an informer or to let it go on. */
  constructor(onChange: (urgent: boolean) => void) {
    this.#onChange = onChange;
  }

  /** Of all informers together. */
  get bytes(): number {
    return this.#bytes;
  }

  /** Stands for the informer towards the queues that its frames join. */
  readonly throttleOf = memoized(
    (senderId): Throttle => ({
      hold: (bytes) => this.#hold(senderId, bytes),
      release: (bytes) => this.#release(senderId, bytes),
      blame: (culprit) => this.#blame(senderId, culprit),
    }),
    MAX_THROTTLES,
  );

  /** Says what has changed since the last time. */
  tellChanges(tell: (verb: 'hold' | 'free', argument: string) => void): void {
    for (const [senderId, hold] of this.#holds) {
      if (hold.bytes === 0) {
        this.#holds.delete(senderId);
        tell('free', senderId);
      } else if (hold.released > 0 || hold.culprit !== hold.toldCulprit) {
        tell('hold', `${senderId} ${hold.released} ${hold.culprit}`);
        hold.released = 0;
        hold.toldCulprit = hold.culprit;
      }
    }
  }

  #hold(senderId: string, bytes: number): void {
    const hold = this.#holds.get(senderId);
    if (hold) hold.bytes += bytes;
    else this.#holds.set(senderId, { bytes, released: 0, culprit: '', toldCulprit: undefined });
    this.#bytes += bytes;
    this.#onChange(!hold);
  }

  #release(senderId: string, bytes: number): void {
    const hold = this.#holds.get(senderId);
    if (!hold) return;
    hold.bytes -= bytes;
    this.#bytes -= bytes;
    const isKnown = hold.toldCulprit !== undefined;
    if (isKnown) hold.released += bytes;
    else if (hold.bytes === 0) this.#holds.delete(senderId);
    this.#onChange(isKnown && (hold.bytes === 0 || hold.released >= LARGE_STEP));
  }

  #blame(senderId: string, culprit: string): void {
    const hold = this.#holds.get(senderId);
    if (!hold || hold.culprit === culprit) return;
    hold.culprit = culprit;
    this.#onChange(true);
  }
}
