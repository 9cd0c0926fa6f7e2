import { RsbError } from '../errors.js';

/** A component did not start or stop as asked, or another launcher has the system. */
export class LaunchError extends RsbError {
  constructor(message: string) {
    super('LAUNCH_FAILED', message);
  }
}

/** There is no ssh connection to a host, so what runs there is not known. */
export class HostError extends RsbError {
  constructor(host: string, reason: string) {
    super('HOST_UNREACHABLE', `no connection to ${host}: ${reason}`);
  }
}
