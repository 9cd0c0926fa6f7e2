import type { Socket } from 'node:net';
import { NO_BYTES } from '../../bytes.js';
import { messageOf, type RsbError } from '../../errors.js';
import { afterThisTask } from '../../schedule.js';
import type { Frame } from '../../wire/frame.js';
import { type Throttle, UNTHROTTLED } from '../back-pressure.js';
import type { SessionSettings } from '../broker/broker.js';
import { FaultReporter } from '../broker/fault-reporter.js';
import { parseFragment, splitFrame } from '../broker/fragments.js';
import { Reassembly } from '../broker/reassembly.js';
import { SocketFlow } from '../broker/socket-flow.js';
import { AccessDeniedError } from '../errors.js';
import type { Session } from '../session.js';
import type { Login } from './login.js';
import { encodeMessage, groupOf, groupsOf, type Message, MessageSplitter, Service } from './message.js';
import { RateLimiter } from './rate-limiter.js';

/** High, because the daemon soon ends a session that stops reading. */
const PAUSE_THRESHOLD = 16 * 2 ** 20;
const ENDED =
  'the daemon stopped, or dropped this process for falling 1000 messages behind (MaxSessionMessages)';

export interface SpreadSettings extends SessionSettings {
  readonly maxFragmentSize: number;
  /** Messages a second; 0 is no limit. */
  readonly maxRate: number;
}

/** Events over one session with a Spread daemon. */
export class SpreadSession implements Session {
  readonly url: string;
  readonly closed: Promise<string | undefined>;
  readonly #socket: Socket;
  readonly #name: string;
  readonly #settings: SpreadSettings;
  readonly #splitter = new MessageSplitter();
  readonly #faults: FaultReporter;
  readonly #reassembly: Reassembly;
  readonly #flow: SocketFlow;
  readonly #limiter: RateLimiter;
  /** Pings come back in order. */
  readonly #pings: (() => void)[] = [];
  #outcome: { reason?: string } | undefined;

  constructor({ socket, privateGroup }: Login, settings: SpreadSettings) {
    this.url = settings.url;
    this.#socket = socket;
    this.#name = privateGroup;
    this.#settings = settings;
    this.#faults = new FaultReporter(settings);
    this.#reassembly = new Reassembly(settings.maxFrameSize, (why) => this.#faults.incompleteEvent(why));
    this.#flow = new SocketFlow(socket, {
      pauseThreshold: PAUSE_THRESHOLD,
      silenceTimeout: settings.silenceTimeout,
      ping: () => void this.ping(),
      onSilent: (reason) => this.#destroy(reason),
    });
    this.#limiter = new RateLimiter(settings.maxRate, (message, source) => {
      this.#write(message);
      this.#flow.wrote(message.length, source);
    });
    this.closed = new Promise((resolve) => socket.once('close', () => resolve(this.#onClosed())));
    socket.on('end', () => this.#destroy(ENDED));
    socket.on('data', (chunk: Buffer) => this.#onData(chunk)).resume();
  }

  get isOpen(): boolean {
    return !this.#outcome && !this.#socket.destroyed;
  }

  send(frame: Frame, source: Throttle): void {
    const service = Service.fifo | Service.selfDiscard;
    try {
      const groups = groupsOf(frame.scope);
      for (const data of splitFrame(frame, this.#settings.maxFragmentSize)) {
        this.#limiter.add(encodeMessage({ service, sender: this.#name, groups, data }), source);
      }
    } catch (error) {
      this.#faults.report(error as RsbError);
    }
  }

  subscribe(scope: string): Promise<void> {
    this.#tell(Service.join, groupOf(scope));
    return this.ping();
  }

  unsubscribe(scope: string): void {
    this.#tell(Service.leave, groupOf(scope));
  }

  /** Resolves once the daemons have dealt with all that was written, or the session has ended. */
  ping(): Promise<void> {
    if (!this.isOpen) return Promise.resolve();
    // The protocol has no acknowledgement, but a message to oneself in agreed order is one.
    this.#tell(Service.agreed, this.#name);
    return new Promise((resolve) => this.#pings.push(resolve));
  }

  async flush(): Promise<void> {
    await new Promise<void>((resolve) => this.#limiter.whenEmpty(resolve));
    await this.ping();
  }

  end(): void {
    void this.flush().then(() => {
      if (!this.isOpen) return;
      this.#tell(Service.disconnect, this.#name);
      this.#outcome = {};
      this.#socket.destroySoon();
    });
  }

  #tell(service: number, group: string): void {
    this.#write(encodeMessage({ service, sender: this.#name, groups: [group], data: NO_BYTES }));
  }

  #write(bytes: Uint8Array): void {
    if (!this.isOpen) return;
    if (this.#socket.writableCorked === 0) {
      this.#socket.cork();
      afterThisTask(() => this.#socket.uncork());
    }
    this.#socket.write(bytes);
  }

  #onData(chunk: Buffer): void {
    try {
      for (const message of this.#splitter.push(chunk)) this.#onMessage(message);
    } catch (error) {
      this.#destroy(messageOf(error));
    }
  }

  #onMessage({ service, sender, groups, data }: Message): void {
    const isPing = sender === this.#name && groups[0] === this.#name;
    if (isPing) {
      this.#pings.shift()?.();
    } else if (service & Service.rejected) {
      const text = `${this.url} refused to join or to send to a group. Check the daemon's AccessControlPolicy.`;
      this.#faults.report(new AccessDeniedError(text));
    } else if (service & Service.regular) {
      const frame = this.#assemble(data, sender);
      if (frame) this.#settings.host.receive(frame, frame.maxAge > 0 ? UNTHROTTLED : this.#flow);
    }
  }

  #assemble(data: Uint8Array, sender: string): Frame | undefined {
    try {
      return this.#reassembly.add(parseFragment(data), sender);
    } catch (error) {
      this.#faults.badMessage(error);
      return undefined;
    }
  }

  #destroy(reason: string): void {
    this.#outcome ??= { reason };
    this.#socket.destroy();
  }

  #onClosed(): string | undefined {
    this.#limiter.stop();
    this.#flow.stop();
    this.#reassembly.stop();
    for (const resolve of this.#pings.splice(0)) resolve();
    return this.#outcome ? this.#outcome.reason : ENDED;
  }
}
