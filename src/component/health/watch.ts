import type { Bus } from '../../bus/bus.js';
import { HandlerError, PayloadError } from '../../bus/errors.js';
import type { Informer } from '../../bus/informer.js';
import type { Reader } from '../../bus/reader.js';
import { decodeUtf8 } from '../../bytes.js';
import { checkedFunction, checkedObject } from '../../checks.js';
import type { BusEvent } from '../../event/event.js';
import { RESERVED_SCOPE } from '../../event/scope.js';
import { type Health, Heartbeat } from '../../payload/generated/messages.js';
import { delay } from '../../schedule.js';
import { BEAT_MS, BUS_AWAY, deafness, Roster } from './roster.js';

/** A component's start, its end and each change of its problems are `Health` events here, below its name. */
export const HEALTH_SCOPE = '/rsb/health/';
/** Reserved, so that heartbeats are not logged, recorded, replayed or kept through an outage. */
const BEAT_SCOPE = `${RESERVED_SCOPE}health/`;
const [SURVEY, FORGET] = ['SURVEY', 'FORGET'];

const TICK_MS = 500;
const POLL_MS = 20;
/** What components get to answer a survey, once the first has. */
const ANSWER_MS = 250;

/** A live view of the components on a bus. It ends when it or its bus is closed. */
export interface HealthWatch {
  /** By name. One that has gone stays, until its name is started again or forgotten. */
  readonly components: readonly Health[];
  /** Why no sound would be named now, or undefined if sounds would be. */
  readonly deaf: string | undefined;
  /** Has every watcher on the bus stop missing a component that is silent or gone. */
  forget(name: string): Promise<void>;
  /** Stops watching, and leaves the bus open. */
  close(): Promise<void>;
}

/** Whom `watchHealth` tells. */
export interface HealthWatchOptions {
  /** Called when a component has come or gone, or when its problems are others. Not called for the first state. */
  onChange?: (watch: HealthWatch) => void;
}

interface WatcherParts {
  /** How its own component is, while it runs. */
  own?(): Health | undefined;
  onMissed?(health: Health): void;
  onHeard?(health: Health): void;
}

/** Equal for two reports that differ only in figures and wording. */
export const gistOf = ({ run, state, problems }: Health): string =>
  JSON.stringify([run, state, problems.map(({ check }) => check)]);

/** Follows the heartbeats, and tells newcomers what it knows. A component's own watcher also sends them. */
export class Watcher implements HealthWatch {
  readonly roster = new Roster();
  readonly #bus: Bus;
  readonly #parts: WatcherParts;
  #link!: { reader: Reader; informer: Informer };
  #onChange: HealthWatchOptions['onChange'];
  #gist = '';
  #answering = false;
  #answered = false;

  constructor(bus: Bus, parts: WatcherParts = {}) {
    this.#bus = bus;
    this.#parts = parts;
  }

  get components(): Health[] {
    return this.roster.components;
  }

  get deaf(): string | undefined {
    return this.#bus.connected ? deafness(this.components) : BUS_AWAY;
  }

  async start(): Promise<this> {
    // Not every bus knows the bundled types, and a heartbeat that is dropped is worth no warning.
    const reader = await this.#bus.reader(BEAT_SCOPE, { raw: true, queue: { overflow: 'drop-oldest' } });
    const informer = await this.#bus.informer(BEAT_SCOPE, { live: { maxAge: 2 * BEAT_MS } });
    this.#link = { reader, informer };
    void this.#follow(reader);
    await this.#survey();
    return this;
  }

  /** Resolves when those who are there have answered, and those who were there are known to be missing. */
  async settle(): Promise<void> {
    // Those that are just rejoining the bus cannot answer, and a plain heartbeat does not tell who is missing.
    for (let waited = 0; this.#bus.connected && !this.#answered && waited < BEAT_MS; waited += POLL_MS) {
      if (waited > 0 && waited % TICK_MS === 0) await this.#survey();
      await delay(POLL_MS);
    }
    await delay(ANSWER_MS);
    await this.confirm();
  }

  /** Waits for those that others have told of, until each has been heard from or is known to be missing. */
  async confirm(): Promise<void> {
    while (this.#bus.connected && !this.roster.confirmed) await delay(POLL_MS);
  }

  /** Later changes are told to `onChange`. */
  tellFromNow(onChange: HealthWatchOptions['onChange']): void {
    this.#gist = this.components.map(gistOf).join();
    this.#onChange = onChange;
  }

  /** A bus that is closed or away takes nothing, and the next heartbeat says it all again. */
  beat(health: Health | undefined, others: Health[] = []): void {
    this.#link.informer.publish({ health, others }, { type: Heartbeat }).catch(() => {});
  }

  async forget(name: string): Promise<void> {
    this.roster.forget(name);
    await this.#link.informer.publish(name, { method: FORGET });
  }

  async close(): Promise<void> {
    await Promise.all([this.#link.reader.close(), this.#link.informer.close()]);
  }

  /** Only closing rejects it. */
  async #survey(): Promise<void> {
    await this.#link.informer.publish(undefined, { method: SURVEY }).catch(() => {});
  }

  /** Silence is counted in ticks: time in which this process was busy, frozen or cut off says nothing of others. */
  async #follow(reader: Reader): Promise<void> {
    let last = performance.now();
    const ticker = setInterval(() => {
      const elapsed = performance.now() - last;
      last += elapsed;
      const missed = this.roster.wait(elapsed, this.#bus.connected ? TICK_MS : 0);
      for (const health of missed) this.#parts.onMissed?.(health);
      this.#tell();
    }, TICK_MS).unref();
    for await (const event of reader) {
      try {
        this.#take(event as BusEvent<Uint8Array>);
      } catch (error) {
        this.#bus.router.report(new PayloadError(event.scope, error));
      }
      if (reader.pending === 0) this.#tell();
    }
    clearInterval(ticker);
  }

  #take({ method, wireSchema, data, senderId }: BusEvent<Uint8Array>): void {
    if (method === SURVEY && senderId !== this.#link.informer.id) this.#answer();
    else if (method === FORGET) this.roster.forget(decodeUtf8(data));
    else if (wireSchema === Heartbeat.wireSchema) {
      const { health, others } = Heartbeat.decode(data);
      this.#answered ||= others.length > 0;
      if (health) {
        this.roster.take(health);
        this.#parts.onHeard?.(health);
      }
      for (const other of others) this.roster.take(other, false);
    }
  }

  /** Surveys that come together, as when a system starts, get one answer. */
  #answer(): void {
    if (this.#answering) return;
    this.#answering = true;
    setTimeout(() => {
      this.#answering = false;
      const others = this.roster.told.map((health) => ({ ...health, measures: [] }));
      this.beat(this.#parts.own?.(), others);
    }, POLL_MS).unref();
  }

  #tell(): void {
    if (!this.#onChange) return;
    const gist = this.components.map(gistOf).join();
    if (gist === this.#gist) return;
    this.#gist = gist;
    try {
      this.#onChange(this);
    } catch (error) {
      this.#bus.router.report(new HandlerError(HEALTH_SCOPE, error));
    }
  }
}

/**
 * Follows which components are well, unwell, silent or gone. Resolves when those that run have answered,
 * which takes a quarter of a second, 2 s on an empty bus, and up to 6 s if one has just stopped answering.
 */
export async function watchHealth(bus: Bus, options: HealthWatchOptions = {}): Promise<HealthWatch> {
  const { onChange } = checkedObject(options, 'The options');
  if (onChange) checkedFunction(onChange, 'onChange');
  const watcher = await new Watcher(bus).start();
  await watcher.settle();
  watcher.tellFromNow(onChange);
  return watcher;
}
