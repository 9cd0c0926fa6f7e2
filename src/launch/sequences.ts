import { messageOf } from '../errors.js';
import { LaunchError } from './errors.js';
import type { Unit } from './unit.js';
import { untilReady } from './watching.js';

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
