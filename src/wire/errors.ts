import { RsbError } from '../errors.js';

/** A peer sent bytes that are not RSB's protocol, or a frame over the size limit. */
export class ProtocolError extends RsbError {
  constructor(message: string) {
    super('PROTOCOL_VIOLATION', message);
  }
}
