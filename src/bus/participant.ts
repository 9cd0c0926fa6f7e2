import type { RsbError } from '../errors.js';
import { randomUuid } from '../event/uuid.js';
import type { Router } from './router.js';

export type ParticipantKind =
  'informer' | 'listener' | 'reader' | 'local-server' | 'remote-server' | 'local-method' | 'remote-method';

/** What introspection says about a participant. */
export interface ParticipantInfo {
  readonly kind: ParticipantKind;
  readonly id: string;
  readonly scope: string;
  readonly parent?: string;
  /** The wire schema, if the participant has a fixed one. */
  readonly type?: string;
  /** Set while it is too slow, or is held up by one that is. */
  warning?: string;
}

/** What a participant needs of its bus. */
export interface Membership {
  readonly router: Router;
  joined(participant: Participant): void;
  left(participant: Participant): void;
  /** Its `info` has changed. */
  changed(participant: Participant): void;
  /** A closed method still runs, and can reply when this resolves. */
  awaitReply(replied: Promise<void>): void;
  /** What `bus.close()` returns, once it has been called. */
  closing(): Promise<void> | undefined;
}

/** Something that takes part in a bus until it, or the bus, is closed. */
export abstract class Participant {
  /** A random UUID. For an informer it is the `senderId` of its events. */
  readonly id: string = randomUuid();
  /** With its final slash. */
  readonly scope: string;
  /** @internal */
  readonly info: ParticipantInfo;
  /** @internal */
  protected readonly membership: Membership;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(membership: Membership, info: Omit<ParticipantInfo, 'id'>) {
    this.membership = membership;
    this.scope = info.scope;
    this.info = { ...info, id: this.id };
  }

  /** True once it, or its bus, has been closed. */
  get closed(): boolean {
    return this.#closing !== undefined;
  }

  /** Leaves the bus. Calling it again does no harm. */
  close(): Promise<void> {
    this.#closing ??= this.leave().finally(() => this.membership.left(this));
    return this.#closing;
  }

  /** @internal Becomes active and known to introspection. */
  async start(): Promise<this> {
    this.membership.joined(this);
    try {
      await this.activate();
    } catch (error) {
      await this.close();
      throw error;
    }
    return this;
  }

  /** @internal The bus is back after an outage. */
  rejoined(): void {}

  /** @internal Reports the fault, and shows it in introspection until this is called without one. */
  protected warn(fault: RsbError | undefined): void {
    if (this.closed) return;
    this.info.warning = fault?.message;
    this.membership.changed(this);
    if (fault) this.membership.router.report(fault);
  }

  /** @internal */
  protected async activate(): Promise<void> {}

  /** @internal */
  protected async leave(): Promise<void> {}
}
