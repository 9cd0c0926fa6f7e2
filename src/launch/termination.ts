import { delay } from '../schedule.js';
import { LaunchError } from './errors.js';
import type { Host } from './hosts/host.js';
import type { PlannedComponent } from './plan.js';

const HOOK_MS = 30_000;
const SIGTERM_MS = 1000;
const SIGKILL_MS = 5000;

/** Ends every process of a component: politely first, unless `hurry` has aborted. */
export async function terminate(
  host: Host,
  component: PlannedComponent,
  { running, hurry }: { running: boolean; hurry: AbortSignal },
): Promise<void> {
  const pause = host.pollInterval / 5;
  const goneAfter = async (signal: 'SIGINT' | 'SIGTERM', patience: number): Promise<boolean> => {
    let left = await host.signal(component, signal);
    // Patience starts once the signal is out, which takes a while on a busy or distant host.
    const deadline = performance.now() + patience;
    while (left > 0 && performance.now() < deadline && !hurry.aborted) {
      await delay(pause);
      left = await host.signal(component);
    }
    return left === 0;
  };
  const hook = { timeout: HOOK_MS, signal: hurry, logged: true };

  if (running && component.stop) {
    // Counting makes the host remember the processes, which the hook may orphan.
    await host.signal(component);
    await host.execute(component, component.stop, hook);
  }
  // What a shell leaves in the background ignores SIGINT, so leftovers get SIGTERM at once.
  const gone = running
    ? (await goneAfter('SIGINT', component.grace)) || (await goneAfter('SIGTERM', SIGTERM_MS))
    : await goneAfter('SIGTERM', component.grace);
  if (!gone) {
    const deadline = performance.now() + SIGKILL_MS;
    while ((await host.signal(component, 'SIGKILL')) > 0) {
      if (performance.now() > deadline) {
        throw new LaunchError('some of its processes survive SIGKILL. Do they belong to another user?');
      }
      await delay(pause);
    }
  }
  await host.forget(component);
  if (running && component.afterStop) await host.execute(component, component.afterStop, hook);
}
