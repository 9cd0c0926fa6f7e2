import { setTimeout as sleep } from 'node:timers/promises';
import { delay } from '../schedule.js';
import { LaunchError } from './errors.js';
import { tail } from './output.js';
import type { Unit } from './unit.js';

const LOOK_MS = 20;
const LAST_WORDS = 5;

async function failure({ host, component, status }: Unit): Promise<LaunchError> {
  const lines = await tail(host, component, LAST_WORDS).catch(() => []);
  const reason = `${component.name} did not become ready: ${status.detail || status.state}.`;
  const quoted = lines.map((line) => `\n  ${line.slice(0, 500)}`).join('');
  return new LaunchError(quoted ? `${reason} Its output ends with:${quoted}` : reason);
}

/**
 * Resolves with true once a unit that was just started is ready or has finished, and with false if
 * it is no longer wanted. Restarts within its allowed time are waited for.
 */
export async function untilReady(unit: Unit): Promise<boolean> {
  const deadline = performance.now() + unit.component.wait;
  for (; unit.wanted; await delay(LOOK_MS)) {
    const { state, exit, failed } = unit.status;
    if (state === 'running' || state === 'external' || (exit === '0' && !failed)) return true;
    const mayRecover = state === 'stopped' && unit.active && performance.now() < deadline;
    if (failed && !mayRecover) throw await failure(unit);
    // Overtaken by a stop and then by a start whose turn has not come.
    if (state === 'stopped' && !unit.active) return false;
  }
  return false;
}

/** Keeps a unit's status current until `signal` aborts. */
export async function keepWatching(unit: Unit, signal: AbortSignal): Promise<void> {
  const { host, component } = unit;
  let nextCheck = 0;
  for (; !signal.aborted; await sleep(host.pollInterval, undefined, { ref: false })) {
    const { state } = unit.status;
    // While nothing was known, somebody else may have started it.
    if (state === 'unknown' && host.lost) nextCheck = 0;
    if (nextCheck === 0 || (state === 'external' && performance.now() > nextCheck)) {
      await (unit.active ? unit.refresh() : unit.check(nextCheck === 0));
      nextCheck = performance.now() + component.interval;
    } else if (unit.active || state === 'unknown' || host.lost) await unit.refresh();
  }
}
