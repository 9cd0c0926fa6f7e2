import { delay } from '../schedule.js';
import type { BusLink } from './bus/link.js';
import type { Host } from './hosts/host.js';
import type { Component } from './plan.js';

/** `absent`: there is no check, so being alive is enough. `early`: its main program has not begun. */
export type Verdict = 'passed' | 'failed' | 'absent' | 'early';

/** `quick` is for a component that is probably not there, so that its start is not held up. */
export type Check = (signal: AbortSignal, quick?: boolean) => Promise<Verdict>;

const COMMAND_MS = 10_000;
const ANSWER_MS = 2000;
const QUICK_ANSWER_MS = 250;
/** The exit statuses of shell/vdemo_action.sh and vdemo_standard_component_suffix.sh. */
const SCRIPT_VERDICTS: Record<number, Verdict> = { 0: 'passed', 200: 'absent', 201: 'early' };

const verdictOf = (passed: boolean): Verdict => (passed ? 'passed' : 'failed');

export function checkOf(component: Component, host: Host, bus: BusLink): Check {
  const { ready } = component;
  return async (signal, quick) => {
    if (!ready) return 'absent';
    if (ready === 'exit') return 'failed';
    // Whatever answers now is the launcher itself.
    if (bus.standsInFor(component)) return 'failed';
    if ('port' in ready) return verdictOf(await host.accepts(component, ready.port));
    if ('status' in ready) {
      return verdictOf(await bus.answers(ready.status, quick ? QUICK_ANSWER_MS : ANSWER_MS, signal));
    }
    const status = await host.execute(component, ready.command, { timeout: COMMAND_MS, signal });
    return ready.vdemo ? (SCRIPT_VERDICTS[status] ?? 'failed') : verdictOf(status === 0);
  };
}

/** Checks a process until `signal` aborts: often until it first passes, then at its interval. */
export async function keepChecking(
  component: Component,
  check: Check,
  { signal, report, fresh }: { signal: AbortSignal; report: (verdict: Verdict) => void; fresh: boolean },
): Promise<void> {
  let pause = 50;
  let early = false;
  if (fresh) await delay(component.delay, signal);
  while (!signal.aborted) {
    // An unreachable host is noticed, and shown, by whoever watches the process.
    const verdict = await check(signal).catch(() => undefined);
    // The delay counts from the beginning of the main program.
    const justBegun = early && verdict !== 'early';
    early = verdict === 'early';
    if (verdict && !justBegun && !signal.aborted) report(verdict);
    if (verdict === 'absent' && !justBegun) return;
    if (verdict === 'passed' && !justBegun) pause = component.interval;
    else pause = Math.min(pause * 1.5, early ? 250 : 1000);
    await delay(justBegun ? component.delay : pause, signal);
  }
}
