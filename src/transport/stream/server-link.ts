import type { RsbError } from '../../errors.js';
import { normalScope, RETAINED_SCOPE } from '../../event/scope.js';
import { memoized } from '../../memoized.js';
import { deferred } from '../../schedule.js';
import { ProtocolError } from '../../wire/errors.js';
import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import { ConnectionError, SlowConsumerError } from '../errors.js';
import type { Hub } from '../hub.js';
import type { Done } from '../transport.js';
import type { Channel, StreamLimits } from './connector.js';
import { shortText } from './control.js';
import { GREETING, Link, type LinkOwner } from './link.js';

/** Bytes queued for one client before publishers are slowed. Up to 8 MiB more are on their way. */
const QUEUE_LIMIT = 6 * 2 ** 20;
/** Each publisher can overshoot that limit a little; this bounds their sum. */
const MAX_OVERSHOOT = 192 * 2 ** 20;
const MAX_SUBSCRIPTIONS = 65_536;
/** How long a dropped client has to wake up and read why it was dropped. */
const LINGER_MS = 30_000;

/** An original client gets only the first. */
const EVERYTHING = ['/', RETAINED_SCOPE];

/** For each client's id, the number of its latest connection that has brought an event. */
const clientOf = memoized(() => ({ latest: 0 }));
let connections = 0;

/** The server's side of one client's connection. */
export class ServerLink extends Link {
  onClaim: (() => void) | undefined;
  readonly #hub: Hub;
  readonly #report: (error: RsbError) => void;
  readonly #number = ++connections;
  readonly #wanted = new Set<string>();
  readonly #keeping = deferred();
  #client = { latest: 0 };
  /** Until a client says otherwise it gets everything, as original peers expect. */
  #gets: 'everything' | 'wanted' | 'nothing' = 'everything';

  constructor(channel: Channel, limits: StreamLimits, hub: Hub, owner: LinkOwner) {
    super(channel, limits, QUEUE_LIMIT, owner);
    this.#hub = hub;
    this.#report = (error) => owner.report(error);
    channel.write(GREETING, () => {});
    hub.add('/', this);
    void this.closed.then((error) => {
      if (error instanceof ProtocolError)
        owner.report(new ProtocolError(`Disconnected ${this.peer}: ${error.message}.`));
    });
  }

  override send(frame: Frame, source: Throttle, origin?: object): Done {
    if (this.outgoing.queue.bytes > this.limits.maxFrameSize + MAX_OVERSHOOT)
      this.#dropSlow('its queue overflowed');
    return super.send(frame, source, origin);
  }

  /** Resolves once all that the client sent has been routed, and it keeps the rest for the next server. */
  announceLeaving(claimed: boolean): Promise<unknown> {
    if (!this.isNative || !this.isOpen) return Promise.resolve();
    this.tell('leaving', claimed ? 'claimed' : '');
    return Promise.race([this.#keeping.promise, this.closed]);
  }

  /** Ends the connection after what is queued, but does not wait for a client that was dropped. */
  leave(): void {
    if (this.#gets === 'nothing') this.destroy();
    else this.finish();
  }

  protected onEvent(frame: Frame, source: Throttle): void {
    // The client has given this connection up, and what was still on it would come out of order.
    if (this.#number < this.#client.latest) return;
    this.#client.latest = this.#number;
    // rsb-cpp marks all that it sends, and needs no guard.
    if (!this.isNative && 'rsb.wire-schema' in frame.userInfos) this.stopGuarding();
    if (this.#hub.route(frame, this, source)) frame.pooled?.release();
  }

  protected onControl(verb: string, argument: string): void {
    // It is a client's first frame. A later one is another's, which an original bridge or player passes on.
    if (verb === 'hello' && !this.isNative && !this.hasReceivedEvents) {
      if (argument) this.#client = clientOf(shortText(argument));
      this.tell('welcome');
      this.becomeNative();
      this.#hub.add(RETAINED_SCOPE, this);
    }
    if (!this.isNative || !this.isOpen) return;
    if (verb === 'listen') this.#listen(argument);
    else if (verb === 'unlisten') this.#unlisten(argument);
    else if (verb === 'keeping') this.#keeping.resolve();
    else if (verb === 'claim') this.onClaim?.();
    else if (verb === 'filter') {
      this.#gets = 'wanted';
      for (const scope of EVERYTHING) if (!this.#wanted.has(scope)) this.#hub.delete(scope, this);
    }
  }

  protected onSilent(): void {
    const reason = `it sent no heartbeat for ${this.limits.silenceTimeout / 1000} s`;
    this.#drop(reason, new ConnectionError(`Dropped ${this.peer}: ${reason}.`));
  }

  protected override onStalled(): void {
    this.#dropSlow(`it took no events for ${this.limits.stallTimeout / 1000} s`);
  }

  protected override onSendingStopped(): void {
    for (const scope of [...EVERYTHING, ...this.#wanted]) this.#hub.delete(scope, this);
  }

  #listen(scope: string): void {
    if (normalScope(scope) !== scope) throw new ProtocolError('it subscribed to an invalid scope');
    if (this.#wanted.size === MAX_SUBSCRIPTIONS) {
      throw new ProtocolError(`it subscribed to more than ${MAX_SUBSCRIPTIONS} scopes`);
    }
    this.#wanted.add(scope);
    this.#hub.add(scope, this);
    this.tell('listening');
  }

  #unlisten(scope: string): void {
    this.#wanted.delete(scope);
    if (this.#gets === 'wanted' || scope !== '/') this.#hub.delete(scope, this);
  }

  #dropSlow(reason: string): void {
    this.#drop(reason, new SlowConsumerError(`Dropped ${this.peer}, which held up the bus: ${reason}.`));
  }

  #drop(reason: string, error: RsbError): void {
    if (!this.isOpen) return;
    this.#gets = 'nothing';
    if (this.isNative) this.tell('dropped', reason);
    this.finish(LINGER_MS);
    this.#report(error);
  }
}
