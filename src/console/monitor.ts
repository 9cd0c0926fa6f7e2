// GET /health and GET /metrics, and the same verdict for the page.
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Bus } from '../bus/bus.js';
import { type HealthJson, healthToJson, namesIn, verdictOf } from '../component/health/verdict.js';
import { Watcher } from '../component/health/watch.js';
import type { BusEvent } from '../event/event.js';
import { groupBy } from '../group-by.js';
import { SoundEvent } from '../payload/generated/messages.js';
import type { HearingScopes } from './protocol.js';
import { type Answer, jsonAnswer, type Route } from './routes.js';

/** With the limits of a watcher, these bound the number of series. */
const MAX_LABELS = 200;
const MAX_LABEL_LENGTH = 100;
const MAX_COMPONENTS = 256;
const MAX_MEASURES = 2000;
const OTHER_LABELS = '(other)';

const HELP = new Map([
  ['audio_received_seconds_total', 'Audio that a component has taken in.'],
  ['audio_lost_seconds_total', 'Audio that was missing from a stream.'],
  ['audio_level_dbfs', 'The recent level of a stream, in dB below full scale.'],
  ['queue_events', 'Events that wait at an input.'],
  ['events_missed_total', 'Events that were lost or dropped before an input.'],
  ['launcher_restarts_total', 'Restarts by a launcher; the scope is the name in its file.'],
]);

/** Watches the health of a bus and counts its sounds, for as long as the console runs. */
export class Monitor {
  readonly #bus: Bus;
  readonly #watcher: Watcher;
  readonly #labels = new Set<string>();
  /** By name: its runs when it was last seen. */
  readonly #runs = new Map<string, string[]>();
  readonly #lasting = new Registry();
  readonly #sounds = new Counter({
    name: 'rsb_sounds_total',
    help: 'Sounds that were named.',
    labelNames: ['label'],
    registers: [this.#lasting],
  });
  readonly #delay = new Histogram({
    name: 'rsb_name_delay_seconds',
    help: "From a sound's onset to its early name, or from its end to its final name.",
    labelNames: ['stage'],
    buckets: [0.05, 0.1, 0.2, 0.35, 0.5, 1, 2, 5, 10],
    registers: [this.#lasting],
  });
  readonly #restarts = new Counter({
    name: 'rsb_component_restarts_total',
    help: 'How often a component has come back as a new process.',
    labelNames: ['component'],
    registers: [this.#lasting],
  });
  #settling: Promise<void> | undefined;
  #settled = false;

  readonly routes: Route[] = [
    { method: 'GET', path: '/health', access: 'watch', answer: ({ query }) => this.#health(query) },
    { method: 'GET', path: '/metrics', access: 'watch', answer: () => this.#metrics() },
  ];

  constructor(bus: Bus) {
    this.#bus = bus;
    this.#watcher = new Watcher(bus);
  }

  /** Empty until the components have had time to answer. */
  get verdict(): HealthJson[] {
    return this.#settled ? verdictOf(this.#bus, this.#watcher).map(healthToJson) : [];
  }

  /** It ends with its bus. */
  async start({ sounds, onsets }: HearingScopes): Promise<this> {
    for (const scope of new Set([...sounds, ...onsets]))
      await this.#bus.listen(scope, (event) => this.#count(event, !sounds.includes(scope)), {
        type: SoundEvent,
      });
    this.#watcher.tellFromNow(() => this.#countRestarts());
    await this.#watcher.start();
    this.#settling = this.#watcher.settle().then(() => {
      this.#settled = true;
    });
    return this;
  }

  forget(name: string): Promise<void> {
    return this.#watcher.forget(name);
  }

  #count({ data, createTime, sendTime }: BusEvent<SoundEvent>, early: boolean): void {
    const seconds = (sendTime - createTime) / 1e6 - (early ? 0 : data.duration);
    // A file that is played quickly has its times in the future.
    if (seconds >= 0 && seconds < Infinity)
      this.#delay.observe({ stage: early ? 'early' : 'final' }, seconds);
    if (early) return;
    const label = [...data.name.slice(0, 2 * MAX_LABEL_LENGTH)].slice(0, MAX_LABEL_LENGTH).join('');
    if (this.#labels.size < MAX_LABELS) this.#labels.add(label);
    this.#sounds.inc({ label: this.#labels.has(label) ? label : OTHER_LABELS });
  }

  #countRestarts(): void {
    for (const [component, namesakes] of groupBy(this.#watcher.components, ({ name }) => name)) {
      const before = this.#runs.get(component);
      if (!before && this.#runs.size >= MAX_COMPONENTS) continue;
      const runs = namesakes.map(({ run }) => run);
      const replaced =
        before?.some((run) => !runs.includes(run)) && runs.some((run) => !before.includes(run));
      this.#restarts.inc({ component }, replaced ? 1 : 0);
      this.#runs.set(component, runs);
    }
  }

  async #health(query: URLSearchParams): Promise<Answer> {
    await this.#settling;
    const verdict = verdictOf(this.#bus, this.#watcher, namesIn(query.getAll('expect').join()));
    const ok = verdict.every(({ ok }) => ok);
    return jsonAnswer({ ok, components: verdict.map(healthToJson) }, ok ? 200 : 503);
  }

  /** What components say of themselves is built anew, so that the series of one that is forgotten end. */
  async #metrics(): Promise<Answer> {
    await this.#settling;
    const registry = Registry.merge([this.#lasting]);
    const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
      new Gauge({ name: `rsb_${name}`, help, labelNames, registers: [registry] });
    const { connected } = this.#bus;
    const components = connected ? this.#watcher.components : [];
    gauge('well', '1 if "rsb health" would find all well.').set(Number(this.verdict.every(({ ok }) => ok)));
    gauge('deaf', '1 if no sound would be named now.').set(Number(this.#watcher.deaf !== undefined));
    const well = gauge('component_well', '1 if the component is well.', ['component']);
    for (const [component, namesakes] of groupBy(components, ({ name }) => name))
      well.set({ component }, Number(namesakes.every(({ ok }) => ok)));

    const measures = components.flatMap(({ name, measures }) =>
      measures.map((one) => ({ ...one, component: name })),
    );
    for (const [name, series] of groupBy(measures.slice(0, MAX_MEASURES), ({ name }) => name)) {
      if (!/^\w+$/.test(name) || name.startsWith('name_delay') || registry.getSingleMetric(`rsb_${name}`))
        continue;
      const counts = name.endsWith('_total');
      const metric = new (counts ? Counter : Gauge)({
        name: `rsb_${name}`,
        help: HELP.get(name) ?? "A figure of the component's own.",
        labelNames: ['component', 'scope'],
        registers: [registry],
      });
      for (const { component, scope, value } of series) {
        if (metric instanceof Gauge) metric.set({ component, scope }, value);
        else if (value >= 0 && value < Infinity) metric.inc({ component, scope }, value);
      }
    }
    return { type: registry.contentType, body: await registry.metrics() };
  }
}
