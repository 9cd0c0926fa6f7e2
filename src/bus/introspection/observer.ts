import { aWrittenNumber, checked, checkedFunction, checkedObject } from '../../checks.js';
import type { BusEvent } from '../../event/event.js';
import { formatUuid } from '../../event/uuid.js';
import { Bye, Hello } from '../../payload/generated/messages.js';
import { delay } from '../../schedule.js';
import type { Bus } from '../bus.js';
import { HandlerError, PayloadError, RemoteError, TimeoutError } from '../errors.js';
import type { Informer } from '../informer.js';
import type { Reader } from '../reader.js';
import { type ObservedHost, type ProcessRecord, SystemModel } from './model.js';
import { PARTICIPANTS_SCOPE, processScope, SURVEY } from './scopes.js';

/** How often `introspect` looks, and whom it tells. */
export interface IntrospectOptions {
  /** Milliseconds that processes get to answer; 500 unless given. */
  responseTimeout?: number;
  /** Milliseconds between two checks of each process; 1,000 unless given. */
  interval?: number;
  /** Called soon after a participant has come or gone, and after each round of checks. */
  onChange?: (hosts: readonly ObservedHost[]) => void;
}

/** A live view of who is on a bus. It ends when it or its bus is closed. */
export interface Introspection {
  /** The present state, by host name. Later changes do not touch the result. */
  readonly hosts: readonly ObservedHost[];
  /** Stops observing, and leaves the bus open. */
  close(): Promise<void>;
}

/** Repeated surveys mend what a lost Hello or Bye has left wrong. */
const ROUNDS_PER_SURVEY = 10;
const FIRST_ECHOES = 3;
const CRASHED_SHOWN_MS = 60_000;
/** A server's Hellos come in a burst, and are told as one change. */
const CHANGE_DELAY_MS = 20;

class Observer implements Introspection {
  readonly #bus: Bus;
  readonly #options: Required<Omit<IntrospectOptions, 'onChange'>> & IntrospectOptions;
  readonly #model = new SystemModel();
  readonly #checks = new Map<ProcessRecord, Promise<void>>();
  readonly #stopped = new AbortController();
  #reader: Reader | undefined;
  #informer: Informer | undefined;
  #surveys = 0;
  #changePending = false;

  constructor(bus: Bus, { responseTimeout = 500, interval = 1000, onChange }: IntrospectOptions) {
    for (const [name, time] of Object.entries({ responseTimeout, interval }))
      checked(time, aWrittenNumber({ above: 0, max: 2 ** 31 - 1 }), name);
    if (onChange) checkedFunction(onChange, 'onChange');
    this.#bus = bus;
    this.#options = { responseTimeout, interval, onChange };
  }

  get hosts(): ObservedHost[] {
    return this.#model.hosts();
  }

  async start(): Promise<this> {
    this.#reader = await this.#bus.reader(PARTICIPANTS_SCOPE);
    void this.#follow(this.#reader);
    this.#informer = await this.#bus.informer(PARTICIPANTS_SCOPE);
    await this.#survey();
    await delay(this.#options.responseTimeout, this.#stopped.signal);
    await Promise.all(this.#checks.values());
    void this.#watch();
    return this;
  }

  async close(): Promise<void> {
    this.#stopped.abort();
    await Promise.all([this.#reader?.close(), this.#informer?.close()]);
  }

  get #isOpen(): boolean {
    return !this.#stopped.signal.aborted;
  }

  /** The reader ends when the bus is closed, and so do the timers. */
  async #follow(reader: Reader): Promise<void> {
    for await (const event of reader) this.#onEvent(event);
    this.#stopped.abort();
  }

  #onEvent({ wireSchema, data }: BusEvent): void {
    if (wireSchema === Bye.wireSchema && this.#model.bye(formatUuid((data as Bye).id))) this.#changed();
    const record = wireSchema === Hello.wireSchema && this.#model.hello(data as Hello, this.#surveys);
    if (!record) return;
    if (record.health.latency === undefined || record.health.state !== 'running')
      void this.#check(record, FIRST_ECHOES);
    this.#changed();
  }

  async #survey(): Promise<void> {
    // What a living process has not named in two surveys is gone.
    for (const record of this.#model.processes) {
      if (record.health.state === 'running') this.#model.forget(record, this.#surveys - 1);
    }
    this.#surveys++;
    // Only closing rejects this.
    await this.#informer?.publish(undefined, { method: SURVEY }).catch(() => {});
  }

  async #watch(): Promise<void> {
    for (let untilSurvey = ROUNDS_PER_SURVEY; this.#isOpen; ) {
      await delay(this.#options.interval, this.#stopped.signal);
      // While this process is cut off, silence says nothing about the others.
      if (!this.#bus.connected) untilSurvey = 1;
      if (!this.#bus.connected || !this.#isOpen) continue;
      if (--untilSurvey === 0) {
        untilSurvey = ROUNDS_PER_SURVEY;
        await this.#survey();
      }
      for (const record of this.#model.processes) {
        if (record.health.silence > CRASHED_SHOWN_MS) this.#model.forget(record, Number.POSITIVE_INFINITY);
      }
      await Promise.all(this.#model.processes.map((record) => this.#check(record, 1)));
      this.#changed();
    }
  }

  #check(record: ProcessRecord, times: number): Promise<void> {
    const check =
      this.#checks.get(record) ?? this.#echo(record, times).finally(() => this.#checks.delete(record));
    this.#checks.set(record, check);
    return check;
  }

  async #echo({ host, process, health }: ProcessRecord, times: number): Promise<void> {
    const remote = await this.#bus.remote(processScope(host.id, process.id)).catch(() => undefined);
    const options = { timeout: this.#options.responseTimeout };
    try {
      // A string is the one payload that every implementation echoes.
      for (let count = 0; remote && count < times; count++)
        health.answered(await remote.request('echo', 'ping', options));
    } catch (error) {
      if (error instanceof RemoteError || error instanceof PayloadError) health.answered();
      else if (error instanceof TimeoutError && this.#bus.connected) health.missed();
    }
    await remote?.close();
  }

  #changed(): void {
    const { onChange } = this.#options;
    if (!onChange || this.#changePending) return;
    this.#changePending = true;
    setTimeout(() => {
      this.#changePending = false;
      try {
        if (this.#isOpen) onChange(this.hosts);
      } catch (error) {
        this.#bus.router.report(new HandlerError(PARTICIPANTS_SCOPE, error));
      }
    }, CHANGE_DELAY_MS);
  }
}

/** Follows who is on the bus. Resolves once those who are there now have had time to answer. */
export async function introspect(bus: Bus, options: IntrospectOptions = {}): Promise<Introspection> {
  return new Observer(bus, checkedObject(options, 'The options')).start();
}
