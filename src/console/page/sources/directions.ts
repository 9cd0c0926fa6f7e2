import { type Bus, SoundEvent, SoundSources } from '../../../browser.js';
import { normalScope } from '../../../event/scope.js';
import type { HearingScopes } from '../../protocol.js';
import { closeOn } from '../hooks.js';
import { Store } from '../store.js';
import { Surroundings } from './surroundings.js';

const MAX_STREAMS = 200;
const REDRAW_MS = 60;

/** What the Sources view shows: the surroundings of each audio scope that directions have come from. */
export class Directions extends Store {
  readonly streams = new Map<string, Surroundings>();
  readonly #usual: string;

  constructor(scopes: HearingScopes) {
    super();
    this.#usual = scopes.audio;
  }

  /** Until `signal` aborts. */
  listen(bus: Bus, { directions, sounds, onsets }: HearingScopes, signal: AbortSignal): void {
    const queue = { size: 100, overflow: 'drop-oldest' } as const;
    closeOn(
      signal,
      bus.listen(
        directions,
        ({ data, createTime }) => this.#of(data.source)?.update(data, createTime, performance.now()),
        { type: SoundSources, queue },
      ),
    );
    for (const scope of [...sounds, ...onsets]) {
      closeOn(
        signal,
        bus.listen(
          scope,
          (event) =>
            this.#of(event.data.source, !!event.data.direction)?.add(
              event.data,
              event,
              performance.now(),
              onsets.includes(scope),
            ),
          { type: SoundEvent, queue },
        ),
      );
    }
    const timer = setInterval(() => {
      for (const stream of this.streams.values()) stream.expire(performance.now());
      if (this.streams.size > 0) this.changed();
    }, REDRAW_MS);
    signal.addEventListener('abort', () => clearInterval(timer));
  }

  #of(given: string, hasDirection = true): Surroundings | undefined {
    const scope = normalScope(given) ?? this.#usual;
    if (hasDirection && !this.streams.has(scope) && this.streams.size < MAX_STREAMS)
      this.streams.set(scope, new Surroundings());
    return this.streams.get(scope);
  }
}
