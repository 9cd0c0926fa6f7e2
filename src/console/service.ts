import type { Bus } from '../bus/bus.js';
import type { Methods } from '../bus/rpc/local-server.js';
import type { MethodRequest } from '../bus/rpc/method-request.js';
import { InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { SoundChunk } from '../payload/generated/messages.js';
import type { TypeCatalog } from '../payload/proto/catalog.js';
import type { Hub } from '../transport/hub.js';
import { isLoopback } from '../transport/loopback.js';
import { parseUri } from '../transport/uri.js';
import { Census, MAX_MEMBERS } from './census.js';
import { EventFeed } from './event-feed.js';
import { Lease } from './lease.js';
import type { Monitor } from './monitor.js';
import { callMethod, encodeArgument, resultLines } from './payloads.js';
import type {
  CallRequest,
  CallResult,
  ConsoleMethods,
  EventBatch,
  HearingScopes,
  Overview,
  Survey,
} from './protocol.js';
import { soundImage } from './sound-image.js';
import { MAX_SCOPES, TrafficMeter } from './traffic.js';

const MAX_WATCHERS = 32;

export interface ServiceParts {
  /** Knows no message type but introspection's, so that the user's own come first. */
  bus: Bus;
  /** The same bus, as frames. */
  hub: Hub & { readonly urls: string[] };
  types: TypeCatalog;
  scopes: HearingScopes;
  monitor: Monitor;
}

const isLocal = (url: string): boolean => isLoopback(parseUri(url).options.host ?? 'localhost');

/** What is done beside the bus instead of in the page, so that only text crosses the WebSocket. */
export class ConsoleService implements ConsoleMethods {
  #onWatched = (): void => {};
  readonly watched = new Promise<void>((resolve) => (this.#onWatched = resolve));
  readonly #parts: ServiceParts;
  readonly #census: Lease<Census>;
  readonly #meter: Lease<TrafficMeter>;
  readonly #feeds = new Map<string, { scope: string; lease: Lease<EventFeed> }>();

  constructor(parts: ServiceParts) {
    this.#parts = parts;
    this.#census = new Lease(() => new Census(parts.bus));
    this.#meter = new Lease(() => new TrafficMeter(parts.hub));
  }

  get methods(): Methods {
    const inJson = (name: keyof ConsoleMethods) => async (text: unknown, request: MethodRequest) =>
      JSON.stringify(await this[name](JSON.parse(String(text)), request));
    return {
      overview: inJson('overview'),
      survey: inJson('survey'),
      events: inJson('events'),
      call: inJson('call'),
      forget: inJson('forget'),
      soundbank: async (scope) =>
        (await import('./corrections.js')).zippedCorrections(this.#parts.bus, String(scope)),
      image: (bytes) => JSON.stringify(soundImage(SoundChunk.decode(bytes as Uint8Array))),
    };
  }

  overview(): Overview {
    const { bus, hub, scopes, monitor } = this.#parts;
    const { urls } = hub;
    const services = this.#census.use().services();
    // A page subscribes after its first answer, and the survey takes a second.
    if (services.surveyed) this.#onWatched();
    const local = urls.every(isLocal);
    return { urls, connected: bus.connected, local, scopes, health: monitor.verdict, ...services };
  }

  async forget({ name }: { name: string }): Promise<true> {
    await this.#parts.monitor.forget(name);
    return true;
  }

  survey({ measure }: { measure: boolean }): Survey {
    const members = this.#census.use().members();
    const traffic = measure ? this.#meter.use().report() : [];
    return { members, traffic, partial: members.length === MAX_MEMBERS || traffic.length === MAX_SCOPES };
  }

  events({ watcher, scope: text }: { watcher: string; scope: string }): Promise<EventBatch> {
    const scope = parseScope(text);
    const feed = this.#feeds.get(watcher);
    const lease = feed?.scope === scope ? feed.lease : this.#watch(watcher, scope);
    return lease.use().take(this.#parts.types);
  }

  async call({ method, argument, timeout }: CallRequest, page?: MethodRequest): Promise<CallResult> {
    const { bus, types } = this.#parts;
    const payload = await encodeArgument(argument, types);
    const start = performance.now();
    const reply = await callMethod(bus, method, payload, {
      timeout,
      signal: page?.signal,
      onProgress: page?.progress,
    });
    const milliseconds = performance.now() - start;
    return { method, wireSchema: reply.wireSchema, lines: await resultLines(reply, types), milliseconds };
  }

  close(): void {
    for (const lease of [this.#census, this.#meter]) lease.end();
    for (const { lease } of this.#feeds.values()) lease.end();
  }

  #watch(watcher: string, scope: string): Lease<EventFeed> {
    this.#feeds.get(watcher)?.lease.end();
    for (const [name, { lease }] of this.#feeds) if (!lease.isActive) this.#feeds.delete(name);
    if (this.#feeds.size === MAX_WATCHERS) {
      throw new InputError(`${MAX_WATCHERS} pages are watching events already. Close one of them.`);
    }
    const lease = new Lease(() => new EventFeed(this.#parts.hub, this.#parts.bus.router, scope));
    this.#feeds.set(watcher, { scope, lease });
    return lease;
  }
}
