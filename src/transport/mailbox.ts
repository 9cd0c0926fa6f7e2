import type { Frame } from '../wire/frame.js';
import type { Throttle } from './back-pressure.js';

type Deliver = (frame: Frame, source: Throttle) => void;

/** Delivers in a microtask, so that a handler never runs inside a publish call and reorders events. */
export function mailbox(deliver: Deliver): Deliver {
  let waiting: [Frame, Throttle][] = [];
  const empty = (): void => {
    const batch = waiting;
    waiting = [];
    for (const [frame, source] of batch) deliver(frame, source);
  };
  return (frame, source) => {
    if (waiting.push([frame, source]) === 1) void Promise.resolve().then(empty);
  };
}
