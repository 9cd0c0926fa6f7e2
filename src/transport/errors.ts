import { RsbError } from '../errors.js';

/** A bus could not be reached or served, or the connection to it broke. */
export class ConnectionError extends RsbError {
  constructor(message: string, options?: ErrorOptions) {
    super('CONNECTION_FAILED', message, options);
  }
}

/** A listener or a peer stopped taking events, and misses some so that others need not wait. */
export class SlowConsumerError extends RsbError {
  constructor(message: string) {
    super('SLOW_CONSUMER', message);
  }
}

/** A slow listener or process has held an informer back for over a second. Nothing was lost. */
export class HeldUpError extends RsbError {
  constructor(message: string) {
    super('HELD_UP', message);
  }
}

/** A broker refused the credentials, a subscription or a published event. */
export class AccessDeniedError extends RsbError {
  constructor(message: string) {
    super('ACCESS_DENIED', message);
  }
}

/** A WebSocket server was reached, and turned this client away. */
export class RefusedError extends ConnectionError {}
