import { randomUuid } from '../../event/uuid.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { encodeFrame } from '../../wire/frame-encoder.js';
import { BRIDGES_KEY, REPEATED, SequenceTracker } from '../sequence-tracker.js';

/** Lets each event cross one forwarding once, in one direction. That is what ends cycles. */
export class Crossing {
  readonly #tag = randomUuid().slice(0, 8);
  /** Spots the copies that other bridges made, which do not carry this tag. */
  readonly #tracker = new SequenceTracker(true);

  /** True the first time that an event comes. `below` is the part of its scope that forwarding keeps. */
  admits(frame: Frame, below: string): boolean {
    if (frame.userInfos[BRIDGES_KEY]?.includes(this.#tag)) return false;
    // Another bridge may have put one event on two scopes, each with listeners of its own.
    const perScope = below === '' ? frame : { ...frame, senderId: frame.senderId + below };
    return this.#tracker.observe(perScope) !== REPEATED;
  }

  /** The same event on `scope`, tagged. `filtered` keeps listeners from counting the others as lost. */
  copy(frame: Frame, scope: string, filtered: boolean, payload = payloadOf(frame)): Frame {
    const earlier = frame.userInfos[BRIDGES_KEY];
    const userInfos = { ...frame.userInfos, [BRIDGES_KEY]: earlier ? `${earlier},${this.#tag}` : this.#tag };
    const scopeChanged = frame.scopeChanged || filtered;
    return encodeFrame({ ...frame, scope, userInfos, scopeChanged }, payload);
  }
}
