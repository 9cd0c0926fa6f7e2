import { setImmediate } from 'node:timers/promises';

/** A playback timer that jumps to the end of each sleep, `lateness` milliseconds late, up to `limit`. */
export function virtualTimer({ lateness = 0, limit = Infinity } = {}) {
  let wake = () => {};
  const timer = {
    time: 0,
    /** A sleep is waiting at the limit. */
    blocked: false,
    elapsed: () => timer.time,
    date: () => 1_700_000_000_000_000 + Math.round(timer.time * 1000),
    async sleep(milliseconds, signal) {
      const due = timer.time + Math.max(milliseconds, 1e-6) + lateness;
      await setImmediate();
      while (due > limit && !signal.aborted) {
        timer.time = Math.max(timer.time, limit);
        timer.blocked = true;
        await new Promise((resolve) => {
          wake = resolve;
          signal.addEventListener('abort', resolve, { once: true });
        });
        timer.blocked = false;
      }
      if (!signal.aborted) timer.time = Math.max(timer.time, due);
    },
    /** Lets time run up to `time`. For sources that do no I/O. */
    async runTo(time) {
      limit = time;
      wake();
      for (let quiet = 0; quiet < 4; quiet++) {
        const before = timer.time;
        await setImmediate();
        if (timer.time !== before) quiet = 0;
      }
      timer.time = time;
    },
  };
  return timer;
}
