import type { Host } from './hosts/host.js';
import { type Plan, type PlannedComponent, planComponent } from './plan.js';
import { terminate } from './termination.js';

export interface Stray {
  host: Host;
  component: PlannedComponent;
}

/** What an earlier launcher started under a name, or on a host, that the plan no longer has. */
export async function findStrays(plan: Plan, hosts: ReadonlyMap<string, Host>): Promise<Stray[]> {
  const found = [...hosts].map(async ([name, host]) => {
    const keys = await host.recorded().catch(() => []);
    return keys
      .filter((key) => !plan.components.some((component) => component.host === name && component.key === key))
      .map((key) => ({ host, component: planComponent({ name: key, command: [] }) }));
  });
  return (await Promise.all(found)).flat();
}

export const stopStray = ({ host, component }: Stray, hurry: AbortSignal): Promise<void> =>
  terminate(host, component, { running: true, hurry });
