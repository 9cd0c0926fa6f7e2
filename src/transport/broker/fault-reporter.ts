import { messageOf, type RsbError } from '../../errors.js';
import { ProtocolError } from '../../wire/errors.js';
import { ConnectionError } from '../errors.js';
import type { SessionSettings } from './broker.js';

const QUIET_MS = 10_000;
const MAX_TOPICS = 100;

/** Reports the faults of one session, which can recur with every event, without flooding the log. */
export class FaultReporter {
  readonly #url: string;
  readonly #report: (error: RsbError) => void;
  readonly #recent = new Set<string>();
  #since = 0;

  constructor({ url, host }: SessionSettings) {
    this.#url = url;
    this.#report = (error) => host.report(error);
  }

  /** Reports the error unless the same one was reported a moment ago. */
  report(error: RsbError): void {
    if (performance.now() - this.#since > QUIET_MS) this.#recent.clear();
    if (this.#recent.size === 0) this.#since = performance.now();
    if (this.#recent.has(error.message) || this.#recent.size === MAX_TOPICS) return;
    this.#recent.add(error.message);
    this.#report(error);
  }

  /** Anyone may send anything through a broker, so a bad message costs only itself. */
  badMessage(cause: unknown): void {
    this.report(new ProtocolError(`Ignored a message from ${this.#url}: ${messageOf(cause)}.`));
  }

  incompleteEvent(reason: string): void {
    this.report(new ConnectionError(`Dropped an incomplete event from ${this.#url}: ${reason}.`));
  }
}
