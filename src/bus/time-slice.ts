// A loop of resolved promises never yields by itself, and a process without heartbeats gets dropped.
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
