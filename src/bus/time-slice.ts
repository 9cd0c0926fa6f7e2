// A loop of resolved promises never yields by itself, and a process without heartbeats gets dropped.
import { now } from '../event/clock.js';
import { afterThisTask, nextTurn } from '../schedule.js';

const SLICE_MICROSECONDS = 20_000;
/** A listener that has worked for so long without catching up delays the others no longer. */
const SLOW_MICROSECONDS = 1e6;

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
  /** The place of its first event among those of all listeners. */
  turn(): number;
  /** Hands over one event, and returns whether another could follow. */
  step(time: number): boolean;
}

/** Each with the time that its handler has taken since. */
const postponed = new Map<Postponed, number>();

export const isAnyPostponed = (): boolean => postponed.size > 0;

/** Goes on in later turns, event by event among all listeners, so that a break does not change their order. */
export function postpone(listener: Postponed): void {
  if (postponed.size === 0) nextTurn(resume);
  if (!postponed.has(listener)) postponed.set(listener, 0);
}

function resume(): void {
  for (let time = now(); postponed.size > 0 && !turnIsOver(time); ) {
    const quick = [...postponed].filter(([, busy]) => busy < SLOW_MICROSECONDS);
    const [first, busy] = (quick.length > 0 ? quick : [...postponed]).reduce((best, next) =>
      next[0].turn() < best[0].turn() ? next : best,
    );
    const [start, hasMore] = [time, first.step(time)];
    time = now();
    if (hasMore) postponed.set(first, busy + time - start);
    else postponed.delete(first);
  }
  if (postponed.size > 0) nextTurn(resume);
}
