import { RsbError } from '../../errors.js';

/** A broker refused the credentials, a subscription or a published event. */
export class AccessDeniedError extends RsbError {
  constructor(message: string) {
    super('ACCESS_DENIED', message);
  }
}
