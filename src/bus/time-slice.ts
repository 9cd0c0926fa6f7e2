import { nextTurn } from '../transport/schedule.js';

const SLICE_MICROSECONDS = 20_000;

let sliceStart: number | undefined;

function endSlice(): void {
  sliceStart = undefined;
}

/**
 * Whether publishing and delivering have kept the event loop from its sockets and timers for too long.
 * A loop of resolved promises never yields by itself, and a process without heartbeats gets dropped.
 */
export function sliceIsOver(time: number): boolean {
  if (sliceStart === undefined) {
    sliceStart = time;
    nextTurn(endSlice);
  }
  return time - sliceStart > SLICE_MICROSECONDS;
}
