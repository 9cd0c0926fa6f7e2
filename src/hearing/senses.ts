import type { Bus } from '../bus/bus.js';
import { deafness, isLive } from '../component/health/roster.js';
import { watchHealth } from '../component/health/watch.js';
import { isWithin, parseScope } from '../event/scope.js';
import { type Health, KnownSounds } from '../payload/generated/messages.js';
import { atMost, delay } from '../schedule.js';

/** What the robot can hear at present. */
export interface Senses {
  readonly components: readonly (Pick<Health, 'name' | 'ok' | 'problem'> & Partial<Health>)[];
  /** Why sounds may be missed. Like `models`, it goes only by the components that the sounds come through. */
  readonly deaf?: string;
  /** The labels of each running component that names sounds, by its name. Undefined while it has not said. */
  readonly models?: ReadonlyMap<string, readonly string[] | undefined>;
}

/** A lesson's reply tells of a change at once. Asking finds those that came through the model's file. */
const ASK_EVERY_MS = 30_000;
const TELL_EVERY_MS = 1000;
const BUS_AWAY = { name: 'bus', ok: false, problem: 'The bus is away. Check its server and the network.' };

interface Model {
  readonly name: string;
  labels?: readonly string[];
  readonly ended: AbortController;
}

/** The hearing components whose output reaches `scope`, directly or through others. Other robots' are left out. */
export function upstreamOf(scope: string, components: readonly Health[]): Health[] {
  const found = new Set<Health>();
  const follow = (wanted: string, takesNames: boolean): void => {
    for (const health of components) {
      const { hearing, input, output } = health;
      const reaches = !output || isWithin(wanted, output) || isWithin(output, wanted);
      if (found.has(health) || !reaches || !hearing || (hearing === 'names' && !takesNames)) continue;
      found.add(health);
      // A branch of the output comes from that branch of the input. No audio comes from names, though `ros` takes them.
      if (input) follow(input + wanted.slice(output.length), hearing === 'names');
    }
  };
  follow(scope, true);
  return [...found];
}

async function followLabels(bus: Bus, model: Model, onChange: () => void): Promise<void> {
  const scope = parseScope(`/${model.name}/control/`);
  const take = ({ data }: { data: KnownSounds }): void => {
    model.labels = data.labels.map(({ name }) => name.normalize());
    onChange();
  };
  const { signal } = model.ended;
  const replies = await bus.listen(scope, take, {
    type: KnownSounds,
    filters: [({ method }) => method === 'REPLY'],
  });
  const server = await bus.remote(scope);
  while (!signal.aborted) {
    // A user's own component need not have the method.
    await server.call('labels', undefined, { signal }).catch(() => {});
    await delay(ASK_EVERY_MS, signal);
  }
  await Promise.all([replies.close(), server.close()]);
}

/** For the sounds on `scope`. Calls `onSenses` after each change and once a second, until `signal` aborts. */
export async function followSenses(
  bus: Bus,
  scope: string,
  signal: AbortSignal,
  onSenses: (senses: Senses) => void,
): Promise<void> {
  /** By run, so that a restart with another model is asked anew. */
  const models = new Map<string, Model>();
  const tell = (): void => {
    if (signal.aborted) return;
    const { components } = watch;
    const upstream = upstreamOf(scope, components);
    const naming = upstream.filter((health) => health.hearing === 'names' && isLive(health));
    for (const [run, { ended }] of models)
      if (!naming.some((health) => health.run === run) && models.delete(run)) ended.abort();
    for (const { run, name } of naming.filter(({ run }) => !models.has(run))) {
      const model = { name, ended: new AbortController() };
      models.set(run, model);
      // Only a bus that closes, or a name that is no scope, rejects this.
      followLabels(bus, model, tell).catch(() => {});
    }
    const labels = new Map(Array.from(models.values(), ({ name, labels }) => [name, labels]));
    if (bus.connected) onSenses({ components, deaf: deafness(upstream), models: labels });
    else onSenses({ components: [...components, BUS_AWAY], deaf: BUS_AWAY.problem, models: labels });
  };
  const watching = watchHealth(bus, { onChange: tell });
  await atMost(60_000, watching, signal);
  if (signal.aborted) return;
  const watch = await watching;
  // Health tells nothing of the bus's own connection, nor of a problem's new wording.
  for (; !signal.aborted; await delay(TELL_EVERY_MS, signal)) tell();
  for (const { ended } of models.values()) ended.abort();
}
