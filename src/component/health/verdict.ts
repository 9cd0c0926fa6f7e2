// What `rsb health`, the doctor, the console and /health all judge a system by.
import type { Bus } from '../../bus/bus.js';
import { Health } from '../../payload/generated/messages.js';
import { BUS_AWAY } from './roster.js';
import type { HealthWatch } from './watch.js';

const EMPTY = 'No component runs on the bus. Start one, as with "rsb hear", or check the host and port.';

export const namesIn = (list: string): string[] => list.match(/[^\s,]+/g) ?? [];

/** A problem that no component can report itself. Decoding fills in the other fields. */
export const trouble = (name: string, problem: string): Health =>
  Health.decode(Health.encode({ name, ok: false, state: 'absent', problem }));

/** Never empty. The system is well if each of these is. */
export function verdictOf(bus: Bus, { components }: HealthWatch, expected: readonly string[] = []): Health[] {
  if (!bus.connected) return [trouble('bus', BUS_AWAY)];
  const unseen = expected.filter((name) => !components.some((component) => component.name === name));
  const all = [...components, ...unseen.map((name) => trouble(name, 'It is not on the bus. Start it.'))];
  return all.length > 0 ? all : [trouble('bus', EMPTY)];
}

export interface HealthJson {
  name: string;
  ok: boolean;
  problem: string | null;
  state: string;
  /** The names of the checks that fail. */
  checks: string[];
  host: string | null;
  pid: number | null;
}

export const healthToJson = ({ name, ok, problem, state, problems, host, pid }: Health): HealthJson => ({
  name,
  ok,
  problem: problem || null,
  state,
  checks: problems.map(({ check }) => check),
  host: host || null,
  pid: pid || null,
});
