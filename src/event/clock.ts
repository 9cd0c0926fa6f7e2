const CHECK_INTERVAL_MS = 1000;
const MAX_DRIFT_MS = 5;

const monotonic = performance;
let origin = monotonic.timeOrigin;
let nextCheck = 0;

/** Microseconds since the Unix epoch. Follows the system clock when that is set, as on a robot's boot. */
export function now(): number {
  const elapsed = monotonic.now();
  if (elapsed > nextCheck) {
    nextCheck = elapsed + CHECK_INTERVAL_MS;
    if (Math.abs(Date.now() - origin - elapsed) > MAX_DRIFT_MS) origin = Date.now() - monotonic.now();
  }
  return Math.floor((origin + elapsed) * 1000);
}
