import { messageOf, type RsbError } from '../../errors.js';
import { ProtocolError } from '../../wire/errors.js';
import { type Frame, frameSize } from '../../wire/frame.js';
import { FrameSplitter } from '../../wire/frame-splitter.js';
import type { Throttle } from '../back-pressure.js';
import { ConnectionError } from '../errors.js';
import { BatchWriter } from './batch-writer.js';
import type { Channel, StreamLimits } from './connector.js';
import { CONTROL_SCOPE, type ControlVerb, controlFrame, parseControl } from './control.js';
import { PrefixGuard } from './prefix-guard.js';
import { SendWindow } from './send-window.js';
import { StallWatch } from './stall-watch.js';

/** The server opens each connection with these bytes. */
export const GREETING = new Uint8Array(4);

/** Timeouts count ticks, so that a pause of this process is not blamed on the peer. */
const TICK_MS = 250;
const CONFIRM_STEP = 256 * 1024;
/** Held bytes at which an original peer, which knows no confirmations, is no longer read from. */
const PAUSE_THRESHOLD = 256 * 1024;

/**
 * - `open`: frames pass both ways.
 * - `ending`: this side has sent all that it will, and reads on until the peer ends too.
 * - `closed`: nothing more is sent or read.
 */
type State = 'open' | 'ending' | 'closed';

/** A peer counts as `plain`, as the original implementations are, until it has shown itself to be rsb-node. */
type Dialect = 'plain' | 'native';

/**
 * One connection, on either side: framing, back-pressure, heartbeats and an orderly end.
 *
 * Between two rsb-node peers the socket is always read, and the receiver slows the sender by
 * confirming late. Heartbeats and subscriptions thus get through however slow a listener is.
 */
export abstract class Link implements Throttle {
  /** Resolves when the channel has closed, with the reason unless that was orderly. */
  readonly closed: Promise<RsbError | undefined>;
  protected readonly limits: StreamLimits;
  protected readonly window: SendWindow;
  protected dialect: Dialect = 'plain';
  readonly #channel: Channel;
  readonly #writer: BatchWriter;
  readonly #guard: PrefixGuard;
  readonly #splitter: FrameSplitter;
  readonly #stall: StallWatch;
  #written = 0;
  #received = 0;
  #held = 0;
  #confirmed = 0;
  #confirmedAt = 0;
  #silence = 0;
  /** While `ending`: how long the peer may make no progress. */
  #patience = 0;
  #error: RsbError | undefined;
  #state: State = 'open';

  constructor(channel: Channel, limits: StreamLimits, windowSize: number) {
    this.#channel = channel;
    this.limits = limits;
    this.window = new SendWindow(windowSize);
    this.#stall = new StallWatch(channel);
    this.#splitter = new FrameSplitter((frame) => this.#onFrame(frame), limits.maxFrameSize);
    this.#guard = new PrefixGuard(channel, () => this.#stall.progressed());
    this.#writer = new BatchWriter(this.#guard, (bytes) => {
      this.#written += bytes;
      this.#stall.progressed();
      if (this.dialect === 'plain') this.window.confirm(this.#written);
    });
    const ticker = setInterval(() => this.#tick(), TICK_MS);
    this.closed = new Promise((resolve) => {
      channel.start({
        data: (chunk) => this.#onData(chunk),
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

  get peer(): string {
    return this.#channel.peer;
  }

  /** Whether frames given to `send` are still written. */
  get isOpen(): boolean {
    return this.#state === 'open';
  }

  protected get hasReceivedEvents(): boolean {
    return this.#received > 0;
  }

  send(frame: Frame, source: Throttle): void {
    if (this.#state !== 'open') return;
    this.#writer.add(frame.bytes, frame.start, frame.end);
    this.window.add(frameSize(frame), source);
  }

  hold(bytes: number): void {
    const wasPaused = this.#isPaused;
    this.#held += bytes;
    if (this.#isPaused && !wasPaused) this.#channel.pause();
  }

  release(bytes: number): void {
    const wasPaused = this.#isPaused;
    this.#held -= bytes;
    this.#confirmLargeStep();
    if (wasPaused && !this.#isPaused) this.#channel.resume();
  }

  /** Sends what is queued, then ends the stream. A peer that makes no progress for `patience` ms is cut off. */
  protected finish(patience: number = this.limits.stallTimeout): void {
    if (this.#state !== 'open') return;
    this.#patience = patience;
    this.#stall.progressed();
    this.#writer.flush();
    this.#enter('ending');
    this.#guard.end();
  }

  destroy(error?: RsbError): void {
    this.#error ??= error;
    this.#enter('closed');
    this.#channel.destroy();
  }

  protected abstract onEvent(frame: Frame): void;
  protected abstract onControl(verb: string, argument: string): void;
  /** An rsb-node peer has sent no heartbeat for `silenceTimeout`. */
  protected abstract onSilent(): void;
  /** The window is full, and the peer has shown no sign of life for `stallTimeout`. */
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

  protected tell(verb: ControlVerb, argument = ''): void {
    if (this.#state !== 'open') return;
    const { bytes, start, end } = controlFrame(verb, argument);
    this.#writer.add(bytes, start, end);
    // The window counts events only.
    this.#written -= end - start;
  }

  get #isPaused(): boolean {
    return this.dialect === 'plain' && this.#held > PAUSE_THRESHOLD;
  }

  #enter(state: 'ending' | 'closed'): void {
    const before = this.#state;
    this.#state = state;
    if (before !== 'open') return;
    this.onSendingStopped();
    this.window.abandon();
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
    if (this.dialect === 'native' && performance.now() - this.#confirmedAt > 1.5 * TICK_MS) this.#confirm();
    else this.#confirmLargeStep();
  }

  #onFrame(frame: Frame): void {
    if (frame.scope !== CONTROL_SCOPE) {
      this.#received += frameSize(frame);
      this.onEvent(frame);
      return;
    }
    const [verb, argument] = parseControl(frame);
    if (verb === 'taken' && this.dialect === 'native') this.window.confirm(Number(argument));
    else this.onControl(verb, argument);
    if (this.dialect === 'native') this.#guard.stop();
  }

  #confirmLargeStep(): void {
    if (this.dialect === 'native' && this.#received - this.#held - this.#confirmed >= CONFIRM_STEP)
      this.#confirm();
  }

  #confirm(): void {
    this.#confirmedAt = performance.now();
    this.#confirmed = Math.max(this.#confirmed, this.#received - this.#held);
    this.tell('taken', String(this.#confirmed));
  }

  #tick(): void {
    this.#silence = this.#isPaused ? 0 : this.#silence + TICK_MS;
    if (this.#state !== 'open') {
      if (this.#stall.tick(TICK_MS) >= this.#patience) this.#giveUp();
    } else if (this.dialect === 'native') {
      this.#confirm();
      // One tick may pass between two heartbeats of a healthy peer.
      const silence = this.#silence - TICK_MS;
      if (silence >= this.limits.silenceTimeout) this.onSilent();
      else if (silence >= this.limits.stallTimeout && this.window.isFull) this.onStalled();
    } else if (this.#writer.backlog > 0) {
      if (this.#stall.tick(TICK_MS) >= this.limits.stallTimeout && this.window.isFull) this.onStalled();
    }
  }

  #giveUp(): void {
    // An rsb-node peer that is still heard from has read all that was written, confirmed or not.
    const unconfirmed = this.#silence > TICK_MS ? this.window.backlog : 0;
    const left = this.#writer.backlog || (this.dialect === 'native' ? unconfirmed : this.#stall.unsent);
    this.destroy(left > 0 ? new ConnectionError(`it stopped reading with ${left} bytes to go`) : undefined);
  }
}
