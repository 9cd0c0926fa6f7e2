import { messageOf } from '../errors.js';
import { delay } from '../schedule.js';
import { LaunchError } from './errors.js';
import { tail } from './output.js';
import type { Unit } from './unit.js';

const LOOK_MS = 20;
const LAST_WORDS = 5;

/** Waits for all the work, and then rejects with every failure in one message. */
export async function completeAll(work: Promise<unknown>[], consequence = ''): Promise<void> {
  const results = await Promise.allSettled(work);
  const failures = results.flatMap((result) =>
    result.status === 'rejected' ? messageOf(result.reason) : [],
  );
  if (failures.length > 0) throw new LaunchError([...failures, consequence].join('\n').trimEnd());
}

/** Lowest first. */
function byLevel(units: readonly Unit[]): Unit[][] {
  const levels = [...new Set(units.map(({ component }) => component.level))].sort((a, b) => a - b);
  return levels.map((level) => units.filter(({ component }) => component.level === level));
}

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
async function untilReady(unit: Unit): Promise<boolean> {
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

async function startOne(unit: Unit, evenIfExternal: boolean): Promise<void> {
  await unit.start(evenIfExternal);
  if (!(await untilReady(unit)))
    throw new LaunchError(`${unit.component.name} was stopped before it was ready.`);
}

/** Goes up the levels, and no further than the first that fails. */
export async function startInOrder(units: readonly Unit[], evenIfExternal: boolean): Promise<void> {
  for (const unit of units) unit.want(true);
  const levels = byLevel(units);
  for (const [index, level] of levels.entries()) {
    const consequence =
      index < levels.length - 1 ? `Levels above ${level[0].component.level} were not started.` : '';
    await completeAll(
      level.map((unit) => startOne(unit, evenIfExternal)),
      consequence,
    );
  }
}

/** Goes down all the levels, whatever fails on the way. */
export async function stopInOrder(units: readonly Unit[]): Promise<void> {
  for (const unit of units) unit.want(false);
  const stops: Promise<void>[] = [];
  for (const level of byLevel(units).reverse()) {
    stops.push(...level.map((unit) => unit.stop()));
    await Promise.allSettled(stops);
  }
  await completeAll(stops);
}
