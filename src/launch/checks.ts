import { delay } from '../transport/schedule.js';
import type { BusLink } from './bus/link.js';
import type { Host } from './hosts/host.js';
import type { Component } from './plan.js';

/** `quick` is for a component that is probably not there, so that its start is not held up. */
export type Check = (signal: AbortSignal, quick?: boolean) => Promise<boolean>;

const COMMAND_MS = 10_000;
const ANSWER_MS = 2000;
const QUICK_ANSWER_MS = 250;

export function checkOf(component: Component, host: Host, bus: BusLink): Check | undefined {
  const { ready } = component;
  if (!ready || ready === 'exit') return undefined;
  return async (signal, quick) => {
    // Whatever answers now is the launcher itself.
    if (bus.standsInFor(component)) return false;
    if ('port' in ready) return host.accepts(component, ready.port);
    if ('status' in ready) return bus.answers(ready.status, quick ? QUICK_ANSWER_MS : ANSWER_MS, signal);
    return host.execute(component, ready.command, { timeout: COMMAND_MS, signal });
  };
}

/** Checks a process until `signal` aborts: often until it first passes, then at its interval. */
export async function keepChecking(
  component: Component,
  check: Check | undefined,
  { signal, report, fresh }: { signal: AbortSignal; report: (passed: boolean) => void; fresh: boolean },
): Promise<void> {
  if (fresh) await delay(component.delay, signal);
  for (let pause = 50; !signal.aborted; ) {
    // An unreachable host is noticed, and shown, by whoever watches the process.
    const passed = check ? await check(signal).catch(() => undefined) : true;
    if (signal.aborted) return;
    if (passed !== undefined) report(passed);
    if (!check) return;
    pause = passed ? component.interval : Math.max(pause, Math.min(pause * 1.5, 1000));
    await delay(pause, signal);
  }
}
