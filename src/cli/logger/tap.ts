import { ownIdentity } from '../../bus/introspection/identity.js';
import { PARTICIPANTS_SCOPE, processScope } from '../../bus/introspection/scopes.js';
import type { Listener } from '../../bus/listener.js';
import { REPLY } from '../../bus/rpc/protocol.js';
import type { Filter } from '../../event/filters.js';
import { isWithin, RESERVED_SCOPE } from '../../event/scope.js';
import { SlowConsumerError } from '../../transport/errors.js';
import type { BusScopes } from '../tools/lasting-buses.js';
import type { Tool } from '../tools/tool.js';
import type { RawEvent } from './styles.js';

const REPORT_MS = 1000;

export interface TapOptions {
  filters: readonly Filter[];
  /** Whether a listener on `/` takes the events below `/__rsb/`. */
  internal: boolean;
  /** Without it, a slow reader slows the publishers and loses nothing. */
  maxQueuedEvents: number | undefined;
  retained: boolean | undefined;
}

/** The logger's listeners. They pass on raw events, but not what the logger itself tells introspection. */
export class Tap {
  readonly #tool: Tool;
  readonly #options: TapOptions;
  readonly #listeners: Listener[] = [];
  readonly #ownEcho = `${processScope(ownIdentity('').host.id, String(process.pid))}echo/`;
  readonly #timer = setInterval(() => this.#reportDrops(), REPORT_MS).unref();
  #starting = true;
  #reported = 0;

  constructor(tool: Tool, options: TapOptions) {
    this.#tool = tool;
    this.#options = options;
  }

  async listen(buses: readonly BusScopes[], handler: (event: RawEvent) => unknown): Promise<void> {
    const { filters, internal, retained, maxQueuedEvents: size } = this.#options;
    const queue = size === undefined ? {} : { size, overflow: 'drop-oldest' as const };
    for (const { bus, scopes } of buses) {
      for (const scope of scopes) {
        const isWanted: Filter = (event) =>
          !isWithin(event.scope, RESERVED_SCOPE) || ((internal || scope !== '/') && !this.#isOwn(event));
        const options = { raw: true, queue, retained, filters: [isWanted, ...filters] };
        this.#listeners.push(await bus.listen(scope, (event) => handler(event as RawEvent), options));
      }
    }
    this.#starting = false;
    for (const { bus, scopes } of buses) {
      this.#tool.log('info', `listening on ${scopes.join(' and ')} at ${bus.urls.join(' and ')}`);
    }
  }

  /** Events that wait to be shown. */
  get pending(): number {
    return this.#listeners.reduce((sum, { pending }) => sum + pending, 0);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#reportDrops();
  }

  #isOwn({ scope, method }: Pick<RawEvent, 'scope' | 'method'>): boolean {
    if (scope === this.#ownEcho) return method === REPLY;
    if (method !== undefined || !isWithin(scope, PARTICIPANTS_SCOPE)) return false;
    // A listener's Hello can arrive before its id is known here.
    return this.#starting || this.#listeners.some(({ id }) => scope === `${PARTICIPANTS_SCOPE}${id}/`);
  }

  #reportDrops(): void {
    const dropped = this.#listeners.reduce((sum, listener) => sum + listener.dropped, 0);
    if (dropped === this.#reported) return;
    const message = `Dropped ${dropped - this.#reported} event(s), ${dropped} in all, because the output is too slow.`;
    this.#reported = dropped;
    this.#tool.fault(new SlowConsumerError(message));
  }
}
