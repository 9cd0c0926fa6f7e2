import { type BusEvent, SoundEvent, SoundSources } from '../../../browser.js';
import { normalScope } from '../../../event/scope.js';
import type { HearingScopes } from '../../protocol.js';
import type { Link } from '../link.js';
import { Store } from '../store.js';
import { Surroundings } from './surroundings.js';

const MAX_STREAMS = 200;
const REDRAW_MS = 60;

/** What the Sources view shows: the surroundings of each audio scope that directions have come from. */
export class Directions extends Store {
  readonly streams = new Map<string, Surroundings>();
  readonly #scopes: HearingScopes;

  constructor(scopes: HearingScopes) {
    super();
    this.#scopes = scopes;
  }

  /** Until `signal` aborts. */
  listen(link: Link, signal: AbortSignal): void {
    const { directions, sounds, onsets } = this.#scopes;
    link.listen([directions], SoundSources, signal, ({ data, createTime }) =>
      this.#of(data.source)?.update(data, createTime, performance.now()),
    );
    const add = (event: BusEvent<SoundEvent>, early: boolean): void =>
      this.#of(event.data.source, !!event.data.direction)?.add(event.data, event, performance.now(), early);
    link.listen(sounds, SoundEvent, signal, (event) => add(event, false));
    link.listen(onsets, SoundEvent, signal, (event) => add(event, true));
    const timer = setInterval(() => {
      for (const stream of this.streams.values()) stream.expire(performance.now());
      if (this.streams.size > 0) this.changed();
    }, REDRAW_MS);
    signal.addEventListener('abort', () => clearInterval(timer));
  }

  #of(given: string, hasDirection = true): Surroundings | undefined {
    const scope = normalScope(given) ?? this.#scopes.audio;
    if (hasDirection && !this.streams.has(scope) && this.streams.size < MAX_STREAMS)
      this.streams.set(scope, new Surroundings());
    return this.streams.get(scope);
  }
}
