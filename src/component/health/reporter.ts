import { hostname } from 'node:os';
import type { Bus } from '../../bus/bus.js';
import type { Informer } from '../../bus/informer.js';
import { randomUuid } from '../../event/uuid.js';
import { Health, SoundChunk, SoundEvent, SoundFeatures } from '../../payload/generated/messages.js';
import type { Log, Port } from '../types.js';
import { Checks } from './checks.js';
import { absent, BEAT_MS, isLive } from './roster.js';
import { gistOf, HEALTH_SCOPE, Watcher } from './watch.js';

const CHECKS_PER_BEAT = 2;

const HEARING = new Map<unknown, string>([
  [SoundEvent, 'names'],
  [SoundChunk, 'feeds'],
  [SoundFeatures, 'feeds'],
]);

/** Tells the buses of a component how it is, and remembers the other components for those who ask later. */
export class HealthReporter {
  readonly checks = new Checks();
  /** The scopes of the main input and output, once they are known. */
  ports: Partial<Pick<Health, 'input' | 'output'>> = {};
  readonly #identity: Pick<Health, 'name' | 'hearing' | 'run' | 'host' | 'pid'>;
  readonly #log: Pick<Log, 'info' | 'warn'>;
  readonly #links: { watcher: Watcher; changes: Informer }[] = [];
  #began = performance.now();
  #told: Health | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(name: string, log: Pick<Log, 'info' | 'warn'>, output?: Port) {
    const hearing = HEARING.get(output?.type) ?? '';
    this.#identity = {
      name: name.replace(/^\/+|\/+$/g, ''),
      hearing,
      run: randomUuid(),
      host: hostname(),
      pid: process.pid,
    };
    this.#log = log;
  }

  /** All components on its buses, itself included. */
  get components(): Health[] {
    return this.#links.flatMap(({ watcher }) => watcher.components);
  }

  get hasNamesake(): boolean {
    const { name, run } = this.#identity;
    return this.components.some((other) => other.name === name && other.run !== run && isLive(other));
  }

  /** Runs the checks. */
  now(): Health {
    const measures = this.checks.measures();
    const problems = this.checks.problems();
    const ok = problems.length === 0;
    return {
      ...this.#identity,
      input: this.ports.input ?? '',
      output: this.ports.output ?? '',
      ok,
      problem: problems.map(({ text }) => text).join(' '),
      state: ok ? 'well' : 'unwell',
      problems,
      uptime: (performance.now() - this.#began) / 1000,
      silence: 0,
      measures,
    };
  }

  async start(buses: readonly Bus[], sharesName = false): Promise<void> {
    await Promise.all(buses.map((bus) => this.#join(bus)));
    // With one bus, nobody could be told.
    if (buses.length > 1) {
      this.checks.check('bus', () => {
        const away = buses.find(({ connected }) => !connected);
        return (
          away && `It has lost the bus at ${away.urls.join(' and ')}. Check that server and the network.`
        );
      });
    }
    // A predecessor may have run for as long as this one took to start.
    this.#began = performance.now();
    let rounds = 0;
    this.#timer = setInterval(() => {
      this.#tell(this.now(), ++rounds % CHECKS_PER_BEAT === 0);
      if (sharesName || !this.hasNamesake) return;
      sharesName = true;
      const message = `Another component is also named ${this.#identity.name}, so both get every call, and the first to answer counts. Give each its own name with --name.`;
      this.#log.warn({ code: 'NAME_TAKEN' }, message);
    }, BEAT_MS / CHECKS_PER_BEAT).unref();
    this.#tell(this.now(), true);
  }

  /** With a `cause`, the component is missed from now on. Without one, its work is done. */
  end(cause?: string): void {
    clearInterval(this.#timer);
    if (!this.#told || !isLive(this.#told)) return;
    const last = { ...this.now(), ok: true, problem: '', problems: [], state: 'done' };
    this.#tell(cause ? absent(last, 'gone', cause) : last, true);
  }

  async #join(bus: Bus): Promise<void> {
    const changes = await bus.informer(HEALTH_SCOPE, { type: Health, live: { maxAge: 60_000 } });
    /** Those whose silence this component has told of. They know nothing of it, so it tells of their return too. */
    const silent = new Set<string>();
    const watcher: Watcher = new Watcher(bus, {
      own: () => (this.#told && isLive(this.#told) ? this.#tell(this.now(), false) : undefined),
      onMissed: (health) => {
        // All notice it, and one says so.
        const runs = watcher.components.filter(isLive).map(({ run }) => run);
        if (runs.sort()[0] !== this.#identity.run) return;
        silent[health.state === 'silent' ? 'add' : 'delete'](health.run);
        announce(changes, health);
      },
      onHeard: (health) => silent.delete(health.run) && announce(changes, health),
    });
    this.#links.push({ watcher: await watcher.start(), changes });
  }

  #tell(health: Health, beatIsDue: boolean): Health {
    const before = this.#told;
    const changed = !before || gistOf(before) !== gistOf(health);
    this.#told = health;
    for (const { watcher, changes } of this.#links) {
      if (changed || beatIsDue) watcher.beat(health);
      if (changed) announce(changes, health);
    }
    if (changed && health.state === 'unwell') this.#log.warn({ code: 'UNWELL' }, `unwell: ${health.problem}`);
    if (changed && health.state === 'well' && before) this.#log.info('well again');
    return health;
  }
}

function announce(changes: Informer, health: Health): void {
  const scope = HEALTH_SCOPE + health.name;
  changes.publish({ ...health, measures: [] }, { scope }).catch(() => {});
}
