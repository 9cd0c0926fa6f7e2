import { type Msg, type NatsConnection, PermissionViolationError } from '@nats-io/transport-node';
import { messageOf, type RsbError } from '../../errors.js';
import { ASK_SCOPE, isWithin, RESERVED_SCOPE, RETAINED_SCOPE } from '../../event/scope.js';
import { afterThisTask } from '../../schedule.js';
import { type Frame, notificationOf } from '../../wire/frame.js';
import { type Throttle, UNTHROTTLED } from '../back-pressure.js';
import type { SessionSettings } from '../broker/broker.js';
import { FaultReporter } from '../broker/fault-reporter.js';
import { splitFrame } from '../broker/fragments.js';
import { SocketFlow } from '../broker/socket-flow.js';
import { AccessDeniedError, ConnectionError } from '../errors.js';
import type { Connection } from './dial.js';
import { Inbound } from './inbound.js';
import { isHangUp, isSubscriptionLimit, limitReason } from './reasons.js';
import type { Subjects } from './subjects.js';

const PAUSE_THRESHOLD = 4 * 2 ** 20;
const BATCH_SIZE = 32 * 1024;

export interface LinkSettings extends SessionSettings {
  readonly subjects: Subjects;
}

type OnCluster = (addresses: string[] | undefined) => void;

/** Events over one NATS connection. */
export class NatsLink {
  /** Resolves with the reason, unless `end` finished in good order. */
  readonly closed: Promise<string | undefined>;
  readonly #client: NatsConnection;
  readonly #overflowed: Connection['overflowed'];
  readonly #settings: LinkSettings;
  readonly #flow: SocketFlow;
  readonly #faults: FaultReporter;
  readonly #inbound: Inbound;
  /** The client leaves a flush pending for ever when the connection closes. */
  readonly #flushing = new Set<() => void>();
  #batch: [subject: string, bytes: Uint8Array, source: Throttle][] = [];
  #batchSize = 0;
  #outcome: { reason?: string } | undefined;
  /** Why the server is about to close the connection. The client prefers the socket's error to it. */
  #notice: string | undefined;

  /** `onCluster` is told the addresses of the server's cluster, now and whenever they change. */
  constructor({ client, socket, overflowed }: Connection, settings: LinkSettings, onCluster: OnCluster) {
    this.#client = client;
    this.#overflowed = overflowed;
    this.#settings = settings;
    this.#faults = new FaultReporter(settings);
    this.#inbound = new Inbound(settings.subjects, settings.maxFrameSize, this.#faults);
    this.#flow = new SocketFlow(socket, {
      pauseThreshold: PAUSE_THRESHOLD,
      silenceTimeout: settings.silenceTimeout,
      ping: () => void this.flush(),
      onSilent: (reason) => this.destroy(reason),
    });
    this.closed = client.closed().then((error) => this.#onClosed(error));
    void this.#watchStatus(onCluster);
  }

  get isOpen(): boolean {
    return !this.#outcome && !this.#client.isClosed();
  }

  send(frame: Frame, source: Throttle): void {
    const { subjects } = this.#settings;
    const notification = notificationOf(frame);
    const limit = this.#client.info?.max_payload ?? 0;
    if (notification.length <= limit) this.#publish(subjects.whole(frame.scope), notification, source);
    else this.#publishFragments(frame, limit, source);
  }

  /** `active` resolves once the server knows, and rejects if it refuses. */
  subscribe(scope: string, group: string | undefined): { active: Promise<void>; cancel(): void } {
    const { subjects, host, url } = this.#settings;
    let denial: RsbError | undefined;
    let onDenied = (): void => {};
    const callback = (error: Error | null, message: Msg): void => {
      if (error) {
        denial = this.#denial('listen to', scope);
        onDenied();
        return;
      }
      const frame = this.#inbound.read(message.subject, message.data, group);
      if (frame) host.receive(frame, frame.maxAge > 0 ? UNTHROTTLED : this.#flow, group);
    };
    // A batch can bring a ping, and none may come between the subscriptions and their flush.
    this.#publishBatch();
    const subscriptions =
      group === undefined
        ? subjects.forListener(scope).map((subject) => this.#client.subscribe(subject, { callback }))
        : [
            this.#client.subscribe(subjects.below(scope, 'rest'), { callback }),
            this.#client.subscribe(subjects.below(scope, 'event'), { callback, queue: group }),
          ];
    const active = this.flush().then((overflowed) => {
      if (overflowed) {
        denial ??= new AccessDeniedError(
          `${url} has no room for a listener on ${scope}. Raise the server's max_subscriptions.`,
        );
      }
      // A bridge or an informer that may not hear questions for retained events does its work all the same.
      if (scope === ASK_SCOPE) return;
      // A reloaded configuration can withdraw the permission later.
      onDenied = () => denial && this.#faults.report(denial);
      if (denial && !isWithin(scope, RESERVED_SCOPE)) throw denial;
      onDenied();
    });
    const cancel = (): void => {
      for (const subscription of subscriptions.toReversed()) subscription.unsubscribe();
    };
    return { active, cancel };
  }

  /** Closes once the server has all that was sent. */
  end(): void {
    void this.flush().then(() => this.destroy());
  }

  destroy(reason?: string): void {
    if (!this.isOpen) return;
    this.#outcome = { reason };
    void this.#client.close();
  }

  #publishFragments(frame: Frame, limit: number, source: Throttle): void {
    try {
      for (const [index, fragment] of splitFrame(frame, limit).entries()) {
        this.#publish(this.#settings.subjects.fragment(frame.scope, index), fragment, source);
      }
    } catch (error) {
      this.#faults.report(error as RsbError);
    }
  }

  #publish(subject: string, bytes: Uint8Array, source: Throttle): void {
    // The client writes in a microtask, which for a loop that awaits each publish is once an event.
    if (this.#batch.push([subject, bytes, source]) === 1) afterThisTask(() => this.#publishBatch());
    this.#batchSize += bytes.length;
    if (this.#batchSize >= BATCH_SIZE) this.#publishBatch();
  }

  #publishBatch(): void {
    const batch = this.#batch;
    this.#batch = [];
    this.#batchSize = 0;
    if (!this.isOpen) return;
    try {
      for (const [subject, bytes, source] of batch) {
        this.#client.publish(subject, bytes);
        this.#flow.wrote(bytes.length, source);
      }
    } catch (error) {
      // The server can lower its max_payload at any time.
      this.destroy(messageOf(error));
    }
  }

  /** Resolves with whether the server had no room for a subscription made just before. */
  flush(): Promise<boolean> {
    this.#publishBatch();
    if (!this.isOpen) return Promise.resolve(false);
    const flush = this.#client.flush();
    return new Promise((resolve) => {
      const finish = (): void => {
        this.#flushing.delete(finish);
        resolve(this.#overflowed(flush));
      };
      this.#flushing.add(finish);
      flush.then(finish, finish);
    });
  }

  async #watchStatus(onCluster: OnCluster): Promise<void> {
    onCluster(this.#client.info?.connect_urls);
    for await (const status of this.#client.status()) {
      if (status.type === 'update') onCluster(this.#client.info?.connect_urls);
      else if (status.type === 'ldm') this.#notice = 'the server is shutting down in lame duck mode';
      else if (status.type === 'error') this.#onServerError(status.error);
    }
  }

  #onServerError(error: Error): void {
    const { url, subjects } = this.#settings;
    if (error instanceof PermissionViolationError) {
      const scope = subjects.scopeOf(error.subject);
      if (error.operation === 'publish') this.#faults.report(this.#denial('publish on', scope));
      // A withdrawal does not name the queue, so the client finds no subscription to tell.
      else if (error.queue === undefined && error.subject === subjects.below(scope, 'event'))
        this.#faults.report(this.#denial('listen to', scope));
    } else if (!isSubscriptionLimit(error)) {
      this.#notice = limitReason(error.message) ?? error.message;
      this.#faults.report(new ConnectionError(`${url} says: ${this.#notice}.`));
    }
  }

  #denial(action: string, scope: string): RsbError {
    const { url, subjects } = this.#settings;
    const allow = (outer: string): string => `Allow the subject ${subjects.below(outer, '*')} on the server`;
    return new AccessDeniedError(
      isWithin(scope, RESERVED_SCOPE) && !isWithin(scope, RETAINED_SCOPE)
        ? `${url} denies this user introspection. ${allow(RESERVED_SCOPE)}, or set introspection.enabled to 0.`
        : `${url} does not let this user ${action} ${scope}. ${allow(scope)}.`,
    );
  }

  #onClosed(error: unknown): string | undefined {
    this.#flow.stop();
    this.#inbound.stop();
    for (const finish of this.#flushing) finish();
    if (this.#outcome) return this.#outcome.reason;
    if (this.#notice) return this.#notice;
    if (error && !isHangUp(error)) return messageOf(error);
    return 'the server stopped, or dropped this process for reading too slowly';
  }
}
