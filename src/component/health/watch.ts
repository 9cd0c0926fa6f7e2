import type { Bus } from '../../bus/bus.js';
import { HandlerError } from '../../bus/errors.js';
import type { Informer } from '../../bus/informer.js';
import { checkedFunction, checkedObject } from '../../bus/option-checks.js';
import type { Reader } from '../../bus/reader.js';
import type { BusEvent } from '../../event/event.js';
import { RESERVED_SCOPE } from '../../event/scope.js';
import { type Health, Heartbeat } from '../../payload/generated/messages.js';
import { delay } from '../../schedule.js';
import { BEAT_MS, deafness, Roster } from './roster.js';

/** A component's start, its end and each change of its problems are `Health` events here, below its name. */
export const HEALTH_SCOPE = '/rsb/health/';
/** Reserved, so that heartbeats are not logged, recorded, replayed or kept through an outage. */
const BEAT_SCOPE = `${RESERVED_SCOPE}health/`;
const [SURVEY, FORGET] = ['SURVEY', 'FORGET'];

const TICK_MS = 500;
const POLL_MS = 50;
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

/** Equal for two reports that differ only in figures and wording. */
export const gistOf = ({ run, state, problems }: Health): string =>
  JSON.stringify([run, state, problems.map(({ check }) => check)]);

/** Follows the heartbeats. A component's own watcher also sends them. */
export class Watcher implements HealthWatch {
  readonly roster = new Roster();
  #onChange: HealthWatchOptions['onChange'];
  onSurvey: (() => void) | undefined;
  onMissed: ((health: Health) => void) | undefined;
  readonly #bus: Bus;
  #link!: { reader: Reader; informer: Informer };
  #gist = '';

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  get components(): Health[] {
    return this.roster.components;
  }

  get deaf(): string | undefined {
    return deafness(this.components);
  }

  async start(): Promise<void> {
    const reader = await this.#bus.reader(BEAT_SCOPE);
    const informer = await this.#bus.informer(BEAT_SCOPE, { live: { maxAge: 2 * BEAT_MS } });
    this.#link = { reader, informer };
    void this.#follow(reader);
    await informer.publish(undefined, { method: SURVEY });
  }

  /** Resolves when those who are there have answered, and those who were there are known to be missing. */
  async settle(): Promise<void> {
    const open = (): boolean => this.#bus.connected && !this.#link.reader.closed;
    for (let waited = 0; open() && waited < BEAT_MS && this.components.length === 0; waited += POLL_MS)
      await delay(POLL_MS);
    await delay(ANSWER_MS);
    while (open() && !this.roster.confirmed) await delay(POLL_MS);
  }

  async beat(health: Health, others: Health[] = []): Promise<void> {
    await this.#link.informer.publish({ health, others }, { type: Heartbeat });
  }

  async forget(name: string): Promise<void> {
    this.roster.forget(name);
    await this.#link.informer.publish(name, { method: FORGET });
  }

  async close(): Promise<void> {
    await Promise.all([this.#link.reader.close(), this.#link.informer.close()]);
  }

  /** Silence is counted in ticks: time in which this process was busy, frozen or cut off says nothing of others. */
  async #follow(reader: Reader): Promise<void> {
    const ticker = setInterval(() => {
      if (this.#bus.connected) for (const health of this.roster.wait(TICK_MS)) this.onMissed?.(health);
      this.#tell();
    }, TICK_MS).unref();
    for await (const event of reader) {
      this.#take(event);
      if (reader.pending === 0) this.#tell();
    }
    clearInterval(ticker);
  }

  #take({ method, wireSchema, data }: BusEvent): void {
    if (method === SURVEY) this.onSurvey?.();
    else if (method === FORGET) this.roster.forget(String(data));
    else if (wireSchema === Heartbeat.wireSchema) {
      const { health, others } = data as Heartbeat;
      this.roster.take(health);
      for (const other of others) this.roster.take(other, false);
    }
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

  /** Later changes are told to `onChange`. */
  tellFromNow(onChange: HealthWatchOptions['onChange']): void {
    this.#gist = this.components.map(gistOf).join();
    this.#onChange = onChange;
  }
}

/**
 * Follows which components are well, unwell, silent or gone. Resolves when those that run have answered,
 * which takes a quarter of a second, 2 s on an empty bus, and up to 6 s if one has just stopped answering.
 */
export async function watchHealth(bus: Bus, options: HealthWatchOptions = {}): Promise<HealthWatch> {
  const { onChange } = checkedObject(options, 'The options');
  if (onChange) checkedFunction(onChange, 'onChange');
  const watcher = new Watcher(bus);
  await watcher.start();
  await watcher.settle();
  watcher.tellFromNow(onChange);
  return watcher;
}
