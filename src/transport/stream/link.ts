import { messageOf, type RsbError } from '../../errors.js';
import { afterThisTask } from '../../schedule.js';
import { ProtocolError } from '../../wire/errors.js';
import { type Frame, frameSize } from '../../wire/frame.js';
import { FrameSplitter } from '../../wire/frame-splitter.js';
import { type Throttle, UNTHROTTLED } from '../back-pressure.js';
import { ConnectionError, HeldUpError } from '../errors.js';
import { LastingCondition } from '../lasting-condition.js';
import { processName } from '../process-name.js';
import type { Done, TransportHost } from '../transport.js';
import type { Channel, StreamLimits } from './connector.js';
import { CONTROL_SCOPE, type ControlVerb, parseControl, parseHold, shortText } from './control.js';
import { HeldInformers } from './held-informers.js';
import { Outgoing } from './outgoing.js';
import { PrefixGuard } from './prefix-guard.js';
import { StallWatch } from './stall-watch.js';

/** The server opens each connection with these bytes. */
export const GREETING = new Uint8Array(4);

/** Timeouts count ticks, so that a pause of this process is not blamed on the peer. */
const TICK_MS = 250;
/** A peer of the first release does not ask, and is confirmed to after this many bytes. */
const CONFIRM_STEP = 256 * 1024;
/** Held bytes at which an original peer, which knows no confirmations, is no longer read from. */
const PAUSE_THRESHOLD = 256 * 1024;
/** Each informer overshoots a little before it is held. Beyond this sum, the whole connection is slowed. */
const MAX_HELD = 64 * 2 ** 20;
const MAX_LANES = 65_536;

/**
 * - `open`: frames pass both ways.
 * - `ending`: this side has sent all that it will, and reads on until the peer ends too.
 * - `closed`: nothing more is sent or read.
 */
type State = 'open' | 'ending' | 'closed';

/**
 * What the peer has shown that it understands, and so how it is slowed:
 * - `plain`: RSB's protocol alone, as the original implementations. Its socket is paused.
 * - `basic`: the control messages of rsb-node's first release. It is confirmed to late.
 * - `full`: all of them. It is told which informers to hold.
 */
type Dialect = 'plain' | 'basic' | 'full';

export type LinkOwner = Pick<TransportHost, 'name' | 'report'>;

/**
 * One connection, on either side: framing, back-pressure, heartbeats and an orderly end.
 * Between rsb-node peers the socket is always read, so that control messages pass however slow a listener is.
 */
export abstract class Link {
  /** Resolves when the channel has closed, with the reason unless that was orderly. */
  readonly closed: Promise<RsbError | undefined>;
  protected readonly limits: StreamLimits;
  protected readonly outgoing: Outgoing;
  /** So much is read from a `plain` peer whatever is held. */
  protected readonly unpausedBytes: number = 0;
  readonly #channel: Channel;
  readonly #owner: LinkOwner;
  readonly #guard: PrefixGuard;
  readonly #splitter: FrameSplitter;
  readonly #stall: StallWatch;
  readonly #held = new HeldInformers((urgent) => this.#onHeldChange(urgent));
  readonly #congestion = new LastingCondition(
    () => this.#isCongested(),
    (lasting) => this.#onCongestion(lasting),
  );
  /** Each waits for the peer to take up to a position, or else to say `flushed`. */
  readonly #flushes: { position: number | undefined; resolve(): void }[] = [];
  #state: State = 'open';
  #dialect: Dialect = 'plain';
  #peerName: string | undefined;
  #received = 0;
  #confirmed = 0;
  #confirmedAt = 0;
  #confirmationDue = false;
  #takenAtLastLook = 0;
  #silence = 0;
  /** While `ending`: how long the peer may make no progress. */
  #patience = 0;
  #error: RsbError | undefined;

  /** Beyond `queueLimit` bytes for the peer, publishers wait. */
  constructor(channel: Channel, limits: StreamLimits, queueLimit: number, owner: LinkOwner) {
    this.#channel = channel;
    this.#owner = owner;
    this.limits = limits;
    this.#stall = new StallWatch(channel);
    this.#splitter = new FrameSplitter((frame) => this.#onFrame(frame), limits.maxFrameSize);
    this.#guard = new PrefixGuard(channel, limits.maxFrameSize, () => this.#stall.progressed());
    this.outgoing = new Outgoing(this.#guard, queueLimit, (total) => {
      this.#stall.progressed();
      if (this.#dialect === 'plain') this.#onTaken(total);
    });
    const ticker = setInterval(() => this.#tick(), TICK_MS);
    this.closed = new Promise((resolve) => {
      channel.start({
        data: (chunk) => this.#onData(chunk),
        gap: () => this.#splitter.gap,
        end: () => this.finish(),
        close: (cause) => {
          clearInterval(ticker);
          this.#guard.stop();
          this.#enter('closed');
          if (cause instanceof ProtocolError) this.#error ??= cause;
          resolve(this.outcome(this.#error ?? (cause && new ConnectionError(messageOf(cause), { cause }))));
        },
      });
    });
  }

  /** The other side, for messages. */
  get peer(): string {
    return this.#peerName ? `${this.#peerName} at ${this.#channel.peer}` : this.#channel.peer;
  }

  /** Whether frames given to `send` are still written. */
  get isOpen(): boolean {
    return this.#state === 'open';
  }

  /** The peer is rsb-node. */
  protected get isNative(): boolean {
    return this.#dialect !== 'plain';
  }

  protected get hasReceivedEvents(): boolean {
    return this.#received > 0;
  }

  send(frame: Frame, source: Throttle, origin?: object): Done {
    if (this.#state === 'open') this.outgoing.send(frame, source, origin);
    return true;
  }

  /** Resolves once each side has all that waited for it at the other, or nothing more can be sent. */
  flush(): Promise<void> {
    if (this.#state !== 'open') return Promise.resolve();
    const { window } = this.outgoing;
    this.outgoing.writeAll();
    // Other peers send in the order of arrival, so only this side's frames need to be waited for.
    if (this.#dialect !== 'full' && window.backlog === 0) return Promise.resolve();
    if (this.#dialect === 'full') this.tell('flush');
    const position = this.#dialect === 'full' ? undefined : window.taken + window.backlog;
    return new Promise((resolve) => this.#flushes.push({ position, resolve }));
  }

  destroy(error?: RsbError): void {
    this.#error ??= error;
    this.#enter('closed');
    this.#channel.destroy();
  }

  protected abstract onEvent(frame: Frame, source: Throttle): void;
  protected abstract onControl(verb: string, argument: string): void;
  /** An rsb-node peer has sent no heartbeat for `silenceTimeout`. */
  protected abstract onSilent(): void;
  /** Publishers wait for the peer, and it has shown no sign of life for `stallTimeout`. */
  protected onStalled(): void {}
  /** `send` writes nothing more. */
  protected onSendingStopped(): void {}

  /** What `closed` resolves with. */
  protected outcome(failure: RsbError | undefined): RsbError | undefined {
    return failure;
  }

  protected onBytes(chunk: Uint8Array): void {
    this.#splitter.push(chunk);
  }

  /** The peer has shown itself to be rsb-node. */
  protected becomeNative(): void {
    this.#dialect = 'basic';
    this.stopGuarding();
    this.#channel.resume();
    this.#splitter.acceptParts();
    this.tell('peer', this.#ownName);
  }

  /** The peer reads a length prefix however it is cut. */
  protected stopGuarding(): void {
    this.#guard.stop();
  }

  protected tell(verb: ControlVerb, argument = ''): void {
    if (this.#state === 'open') this.outgoing.tell(verb, argument);
  }

  /** Sends what is queued, then ends the stream. A peer that makes no progress for `patience` ms is cut off. */
  protected finish(patience: number = this.limits.stallTimeout): void {
    if (this.#state !== 'open') return;
    this.#patience = patience;
    this.#stall.progressed();
    this.outgoing.writeAll();
    this.outgoing.flush();
    this.#enter('ending');
    this.#guard.end();
  }

  get #ownName(): string {
    return this.#owner.name ?? processName();
  }

  get #isPaused(): boolean {
    return (
      this.#dialect === 'plain' && this.#held.bytes > PAUSE_THRESHOLD && this.#received > this.unpausedBytes
    );
  }

  /** The bytes of the peer's events that it need no longer count against its window. */
  get #taken(): number {
    const withheld = Math.max(0, this.#held.bytes - (this.#dialect === 'full' ? MAX_HELD : 0));
    return this.#received + this.#splitter.pendingPartBytes - withheld;
  }

  #enter(state: 'ending' | 'closed'): void {
    const before = this.#state;
    this.#state = state;
    if (before !== 'open') return;
    this.onSendingStopped();
    this.#congestion.stop();
    this.outgoing.abandon();
    for (const { resolve } of this.#flushes.splice(0)) resolve();
  }

  #onData(chunk: Uint8Array): void {
    if (this.#state === 'closed') return;
    this.#silence = 0;
    try {
      this.onBytes(chunk);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      this.destroy(error);
    }
    // A hidden page's timers may fire only once a minute, so the peer's heartbeats prompt its own.
    if (this.isNative && performance.now() - this.#confirmedAt > 1.5 * TICK_MS) this.#confirm();
    else if (this.#dialect === 'basic') this.#onHeldChange(false);
  }

  #onFrame(frame: Frame): void {
    if (frame.scope !== CONTROL_SCOPE) {
      this.#received += frameSize(frame);
      this.onEvent(frame, frame.maxAge > 0 ? UNTHROTTLED : this.#held.throttleOf(frame.senderId));
      return;
    }
    const [verb, argument] = parseControl(frame);
    if (!this.isNative) this.onControl(verb, argument);
    else if (verb === 'taken') this.#onTaken(Number(argument));
    else if (verb === 'ask') this.#confirmSoon();
    else if (verb === 'hold' || verb === 'free') this.#onHold(verb, argument);
    else if (verb === 'flush') this.#onFlush();
    else if (verb === 'flushed') this.#onFlushed();
    else if (verb === 'peer') this.#onPeer(argument);
    else if (verb === 'slow') this.#onSlow(argument);
    else this.onControl(verb, argument);
  }

  #onPeer(name: string): void {
    this.#peerName = shortText(name);
    this.#dialect = 'full';
    this.outgoing.extend();
  }

  #onTaken(total: number): void {
    const { window } = this.outgoing;
    window.confirm(total);
    if (this.#state !== 'open') return;
    this.outgoing.pump();
    while ((this.#flushes[0]?.position ?? Number.POSITIVE_INFINITY) <= window.taken)
      this.#flushes.shift()?.resolve();
  }

  #onFlush(): void {
    if (this.#state === 'open') this.outgoing.writeAll();
    this.tell('flushed');
  }

  #onFlushed(): void {
    const answered = this.#flushes.findIndex(({ position }) => position === undefined);
    for (const { resolve } of this.#flushes.splice(0, answered + 1)) resolve();
  }

  #onHold(verb: 'hold' | 'free', argument: string): void {
    const { queue, window } = this.outgoing;
    if (this.#state !== 'open') return;
    if (verb === 'free') queue.free(argument);
    else if (queue.laneCount < MAX_LANES) queue.hold(...parseHold(argument));
    else throw new ProtocolError(`it holds more than ${MAX_LANES} informers`);
    window.noteHeld();
    this.outgoing.pump();
  }

  #onSlow(scope: string): void {
    this.#owner.report(
      new HeldUpError(
        `This process, ${this.#ownName}, has held up an informer on ${shortText(scope)} for over a second, ` +
          'because it or its network takes events too slowly. Keep its event loop free, or make the informer live.',
      ),
    );
  }

  /** A queue that the peer has emptied once over since the last look is merely busy. */
  #isCongested(): boolean {
    const { window, queue } = this.outgoing;
    const gain = window.taken - this.#takenAtLastLook;
    this.#takenAtLastLook = window.taken;
    return gain < queue.bytes && queue.congestedScope !== undefined;
  }

  #onCongestion(lasting: boolean): void {
    const { queue } = this.outgoing;
    queue.blame(lasting ? `${this.peer}, or the network to it` : undefined);
    if (lasting && this.isNative) this.tell('slow', queue.congestedScope);
  }

  #onHeldChange(urgent: boolean): void {
    if (this.#dialect === 'plain') {
      if (this.#isPaused) this.#channel.pause();
      else this.#channel.resume();
    } else if (this.#dialect === 'full' ? urgent : this.#taken - this.#confirmed >= CONFIRM_STEP) {
      this.#confirmSoon();
    }
  }

  #confirmSoon(): void {
    if (this.#confirmationDue) return;
    this.#confirmationDue = true;
    afterThisTask(() => this.#confirm());
  }

  #confirm(): void {
    this.#confirmationDue = false;
    this.#confirmedAt = performance.now();
    this.#confirmed = Math.max(this.#confirmed, this.#taken);
    if (this.#dialect === 'full') this.#held.tellChanges((verb, argument) => this.tell(verb, argument));
    this.tell('taken', String(this.#confirmed));
  }

  #tick(): void {
    const { queue, unwritten } = this.outgoing;
    const { stallTimeout, silenceTimeout } = this.limits;
    this.#silence = this.#isPaused ? 0 : this.#silence + TICK_MS;
    if (queue.bytes > 0) this.#congestion.watch();
    if (this.#state !== 'open') {
      if (this.#stall.tick(TICK_MS) >= this.#patience) this.#giveUp();
    } else if (this.isNative) {
      this.#confirm();
      // One tick may pass between two heartbeats of a healthy peer.
      const silence = this.#silence - TICK_MS;
      if (silence >= silenceTimeout) this.onSilent();
      else if (silence >= stallTimeout && queue.isHolding) this.onStalled();
    } else if (unwritten > 0) {
      if (this.#stall.tick(TICK_MS) >= stallTimeout && queue.isHolding) this.onStalled();
    }
  }

  #giveUp(): void {
    // An rsb-node peer that is still heard from has read all that was written, confirmed or not.
    const unconfirmed = this.#silence > TICK_MS ? this.outgoing.window.backlog : 0;
    const left = this.outgoing.unwritten || (this.isNative ? unconfirmed : this.#stall.unsent);
    this.destroy(left > 0 ? new ConnectionError(`it stopped reading with ${left} bytes to go`) : undefined);
  }
}
