import { type Bus, type BusEvent, type CallOptions, connect, type RemoteServer } from '../../browser.js';
import type { DataOf, PayloadType } from '../../payload/converters.js';
import { keepTrying } from '../../reconnect.js';
import { RefusedError } from '../../transport/errors.js';
import { CONSOLE_SCOPE, type ConsoleMethods } from '../protocol.js';
import { recall, remember } from './storage.js';
import { Store } from './store.js';

const RETRY_MS = 1000;
/** A page that falls behind misses events, and slows nobody. */
const QUEUE = { size: 200, overflow: 'drop-oldest' } as const;
const LOST =
  'The connection to rsb web was lost before the answer came. What was asked may still have been done.';

type Answer<Name extends keyof ConsoleMethods> = Awaited<ReturnType<ConsoleMethods[Name]>>;

/** For this tab only, so that a reload does not ask again. */
const keepToken = (token: string): void => remember('sessionStorage', 'token', token);

/** The token in the address, which is removed from there, or else the one that this tab has kept. */
export function takeToken(): string {
  // Unlike in a form, a plus sign stands for itself: base64 is full of them.
  const text = `${location.search.slice(1)}&${location.hash.slice(1)}`.replaceAll('+', '%2B');
  const given = new URLSearchParams(text).get('token');
  if (given === null) return recall('sessionStorage', 'token');
  history.replaceState(null, '', location.pathname);
  keepToken(given);
  return given;
}

/** The page's connection to `rsb web`. */
export class Link extends Store {
  state: 'connecting' | 'connected' | 'lost' | 'refused' = 'connecting';
  /** Why the server turned the page away. */
  refusal = '';
  bus: Bus | undefined;
  readonly #remotes = new Map<string, Promise<RemoteServer>>();
  readonly #asking = new Set<(error: Error) => void>();

  /** Tries until the server admits or refuses the page. From then on the bus reconnects by itself. */
  async open(token: string): Promise<void> {
    const refused = new AbortController();
    const attempt = (): Promise<Bus> =>
      connect('', {
        token,
        onStatus: ({ connected }) => this.#enter(connected ? 'connected' : 'lost'),
        // Other faults are events that a slow page has missed, as it is meant to.
        onError: (error) => this.#noteRefusal(error),
      });
    this.bus = await keepTrying(attempt, {
      signal: refused.signal,
      pause: RETRY_MS,
      onFailure: (error) => (this.#noteRefusal(error) ? refused.abort() : this.#enter('lost')),
    });
    if (this.bus) this.#enter('connected');
  }

  useToken(token: string): void {
    keepToken(token);
    location.reload();
  }

  /** Listens until `signal` aborts. */
  listen<Type extends PayloadType>(
    scopes: readonly string[],
    type: Type,
    signal: AbortSignal,
    handler: (event: BusEvent<DataOf<Type>>) => unknown,
  ): void {
    for (const scope of scopes) {
      const opening = (this.bus as Bus).listen(scope, handler, { type, queue: QUEUE });
      signal.addEventListener('abort', () => void opening.then((listener) => listener.close()));
    }
  }

  /** Calls a method on the bus. */
  async call<Result>(
    scope: string,
    method: string,
    argument?: unknown,
    options?: CallOptions,
  ): Promise<Result> {
    const remote = this.#remotes.get(scope) ?? (this.bus as Bus).remote(scope);
    this.#remotes.set(scope, remote);
    return (await (await remote).call(method, argument, options)) as Result;
  }

  /** Asks `rsb web` itself. It rejects as soon as that is lost, since one that comes back knows of no question. */
  ask<Name extends keyof ConsoleMethods>(
    method: Name,
    request: Parameters<ConsoleMethods[Name]>[0],
    options?: CallOptions,
  ): Promise<Answer<Name>> {
    return new Promise((resolve, reject) => {
      this.#asking.add(reject);
      this.call<string>(CONSOLE_SCOPE, method, JSON.stringify(request), options)
        .then((text) => resolve(JSON.parse(text)), reject)
        .finally(() => this.#asking.delete(reject));
    });
  }

  #noteRefusal(error: unknown): boolean {
    if (!(error instanceof RefusedError)) return false;
    this.refusal = error.message.replace(/^.* refused this client: /, '');
    this.#enter('refused');
    return true;
  }

  #enter(state: Link['state']): void {
    this.state = state;
    if (state !== 'connected') for (const reject of this.#asking) reject(new Error(LOST));
    this.changed();
  }
}
