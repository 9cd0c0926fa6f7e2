// A loop of resolved promises never yields by itself, and a process without heartbeats gets dropped.
import { now } from '../event/clock.js';
import { afterThisTask, nextTurn } from '../schedule.js';

const SLICE_MICROSECONDS = 20_000;

/** Makes a test of whether work has gone on for too long since `onBreak` last called back. */
function timeSlice(onBreak: (task: () => void) => void): (time: number) => boolean {
  let start: number | undefined;
  const end = (): void => {
    start = undefined;
  };
  return (time) => {
    if (start === undefined) {
      start = time;
      onBreak(end);
    }
    return time - start > SLICE_MICROSECONDS;
  };
}

/** Whether publishing and emptying queues have kept the event loop from its sockets and timers. */
export const turnIsOver = timeSlice(nextTurn);

/** Whether the events of one read have taken too long. Heartbeats can go out between two reads. */
export const readIsOver = timeSlice(afterThisTask);

/** A listener that is ready, and whose events wait only because time ran out. */
export interface Postponed {
  /** The lowest goes first. */
  rank(time: number): number;
  /** Hands over one event, and returns whether another could follow. */
  step(time: number): boolean;
}

const postponed = new Set<Postponed>();

export const isAnyPostponed = (): boolean => postponed.size > 0;

/** Goes on in later turns, event by event among all listeners, so that a break does not change their order. */
export function postpone(listener: Postponed): void {
  if (postponed.size === 0) nextTurn(resume);
  postponed.add(listener);
}

function resume(): void {
  for (let time = now(); postponed.size > 0; time = now()) {
    if (turnIsOver(time)) break;
    const first = [...postponed].reduce((best, next) => (next.rank(time) < best.rank(time) ? next : best));
    if (!first.step(time)) postponed.delete(first);
  }
  if (postponed.size > 0) nextTurn(resume);
}
