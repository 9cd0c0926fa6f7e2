import { messageOf, RsbError } from '../errors.js';

/** The bus or participant was closed before the operation finished. */
export class ClosedError extends RsbError {
  constructor(message: string) {
    super('CLOSED', message);
  }
}

const UNKNOWN_CAUSE =
  'Check the scope and method name, that the server runs on this bus, or allow a longer timeout.';

/** Nobody answered a call in time. The method may still have run. */
export class TimeoutError extends RsbError {
  /** @internal */
  readonly scope: string;
  /** @internal */
  readonly milliseconds: number;
  /** @internal The method is known to be there. */
  readonly busy: boolean;

  constructor(scope: string, milliseconds: number);
  /** @internal With how it is known that the method is there, or that it is not. */
  constructor(scope: string, milliseconds: number, known: { busy?: string; absent?: string });
  constructor(scope: string, milliseconds: number, { busy = '', absent = UNKNOWN_CAUSE } = {}) {
    const time = `${milliseconds / 1000} s`;
    super(
      'TIMEOUT',
      busy
        ? `${scope} is busy: ${busy}, but no answer came within ${time}. It may still finish. Allow a longer timeout.`
        : `Nobody answered on ${scope} within ${time}. ${absent}`,
    );
    this.scope = scope;
    this.milliseconds = milliseconds;
    this.busy = busy !== '';
  }
}

/** The caller's signal ended a call; `cause` is the signal's reason. The method is told, and may still finish. */
export class AbortError extends RsbError {
  constructor(scope: string, cause: unknown) {
    super('ABORTED', `The call of ${scope} was aborted.`, { cause });
  }
}

/** The remote method threw. */
export class RemoteError extends RsbError {
  /** The text that the server sent. */
  readonly remoteMessage: string;

  constructor(scope: string, remoteMessage: string) {
    super('REMOTE_FAILURE', `${scope} failed: ${remoteMessage}`);
    this.remoteMessage = remoteMessage;
  }
}

/** A handler or filter threw; `cause` is what it threw. Only that event is affected. */
export class HandlerError extends RsbError {
  constructor(scope: string, cause: unknown) {
    super('HANDLER_FAILED', `A handler failed on an event of ${scope}: ${messageOf(cause)}`, { cause });
  }
}

/** A payload that arrived does not fit its wire schema. Only that event is affected. */
export class PayloadError extends RsbError {
  constructor(scope: string, cause: unknown) {
    super('INVALID_PAYLOAD', `Cannot decode an event of ${scope}: ${messageOf(cause)}`, { cause });
  }
}

/** Sequence numbers show that events never reached a listener. */
export class EventsLostError extends RsbError {
  /** How many events are missing. */
  readonly count: number;

  constructor(scope: string, senderId: string, count: number) {
    super('EVENTS_LOST', `Lost ${count} event(s) of informer ${senderId} on ${scope}.`);
    this.count = count;
  }
}

/** Too many events were published without waiting for earlier ones to be accepted. */
export class QueueFullError extends RsbError {
  constructor(limit: number) {
    super('QUEUE_FULL', `More than ${limit / 2 ** 20} MiB of events wait for the bus. Await each publish().`);
  }
}
