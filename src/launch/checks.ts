import type { BusLink } from './bus/link.js';
import type { Host } from './hosts/host.js';
import type { PlannedComponent } from './plan.js';

/** `absent`: there is no check, so being alive is enough. `early`: its main program has not begun. */
export type CheckResult = 'passed' | 'failed' | 'absent' | 'early';

/** `quick` is for a component that is probably not there, so that its start is not held up. */
export type Check = (signal: AbortSignal, quick?: boolean) => Promise<CheckResult>;

const COMMAND_MS = 10_000;
const ANSWER_MS = 2000;
const QUICK_ANSWER_MS = 250;
/** The exit statuses of shell/vdemo_action.sh and vdemo_standard_component_suffix.sh. */
const SCRIPT_RESULTS: Record<number, CheckResult> = { 0: 'passed', 200: 'absent', 201: 'early' };

const resultOf = (passed: boolean): CheckResult => (passed ? 'passed' : 'failed');

export function checkOf(component: PlannedComponent, host: Host, bus: BusLink): Check {
  const { ready } = component;
  return async (signal, quick) => {
    if (!ready) return 'absent';
    if (ready === 'exit') return 'failed';
    // Whatever answers now is the launcher itself.
    if (bus.standsInFor(component)) return 'failed';
    if ('port' in ready) return resultOf(await host.accepts(component, ready.port));
    if ('status' in ready) {
      return resultOf(await bus.answers(ready.status, quick ? QUICK_ANSWER_MS : ANSWER_MS, signal));
    }
    const status = await host.execute(component, ready.command, { timeout: COMMAND_MS, signal });
    return ready.vdemo ? (SCRIPT_RESULTS[status] ?? 'failed') : resultOf(status === 0);
  };
}
