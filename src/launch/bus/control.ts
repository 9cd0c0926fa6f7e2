import type { Methods } from '../../bus/rpc/local-server.js';
import { InputError } from '../../errors.js';
import { ComponentList, ComponentLog } from '../../payload/generated/messages.js';
import { atMost } from '../../schedule.js';
import { ALL, type Plan, type PlannedComponent, select } from '../plan.js';
import type { Status } from '../status.js';
import { type BusLink, HANDOVER_MS, statusFields } from './link.js';

/** Below the 5 s that "rsb call" waits by default. The work goes on after the answer. */
const ANSWER_WITHIN_MS = 4500;
const MAX_LINES = 1000;

type Action = 'start' | 'stop' | 'restart' | 'check';

/** What the methods need of the supervisor. */
interface Controlled extends Record<Action, (target: string) => Promise<void>> {
  readonly plan: Plan;
  list(target: string): Status[];
  log(target: string, count: number): Promise<string[]>;
  quit(): void;
}

function targetOf(argument: unknown, fallback?: string): string {
  const target = argument ?? fallback;
  if (typeof target === 'string') return target;
  throw new InputError(`Give a component, a group or ${ALL} as a string, such as "${ALL}".`);
}

/** The methods below /launch/control/. */
export function serveControl(supervisor: Controlled, bus: BusLink): Methods {
  const componentsOf = (target: string) => select(supervisor.plan.components, target).components;
  const list = (target: string): ComponentList => {
    const statuses = supervisor.list(target);
    const components = componentsOf(target).map((component, index) =>
      statusFields(component, statuses[index]),
    );
    return ComponentList.create({ components });
  };
  const action =
    (verb: Action, fallback?: string) =>
    async (argument: unknown): Promise<ComponentList> => {
      const target = targetOf(argument, fallback);
      const servers = componentsOf(target).filter((component) => bus.needsPort(component));
      const isDown = ({ name }: PlannedComponent): boolean => supervisor.list(name)[0].state === 'stopped';
      // A caller that is still waiting when the port falls free would take it, so it is answered first.
      if (verb === 'restart' && servers.length > 0)
        setTimeout(() => supervisor.restart(target).catch(() => {}), HANDOVER_MS);
      else
        await atMost(
          verb === 'start' && servers.some(isDown) ? 20 : ANSWER_WITHIN_MS,
          supervisor[verb](target),
        );
      return list(target);
    };
  return {
    start: action('start'),
    stop: action('stop'),
    restart: action('restart'),
    check: action('check', ALL),
    list: (argument) => list(targetOf(argument, ALL)),
    async log(argument) {
      const [, target, count = '100'] = /^(.*?)(?::([1-9]\d*))?$/s.exec(targetOf(argument, ALL)) as string[];
      return ComponentLog.create({ lines: await supervisor.log(target, Math.min(Number(count), MAX_LINES)) });
    },
    status: () => 'running',
    terminate: () => supervisor.quit(),
  };
}
