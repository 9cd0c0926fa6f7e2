const MAX_LANES = 5;
/** Microseconds of the display that a name takes up, however short its sound is. */
const NAME_WIDTH = 1_000_000;

/** `time` is in microseconds and `duration` in seconds, as in a `HeardSound`. */
interface Span {
  time: number;
  duration: number;
  state: string;
}

const endOf = ({ time, duration, state }: Span): number =>
  state === 'sounding' ? Infinity : time + Math.max(NAME_WIDTH, 1e6 * duration);

/** The first lane in which `sound` meets no other, or else the one that is free soonest. */
export function laneFor(sound: Span, others: readonly (Span & { lane: number })[]): number {
  const busyUntil = Array.from({ length: MAX_LANES }, () => sound.time);
  for (const other of others) {
    if (other.time < endOf(sound)) busyUntil[other.lane] = Math.max(busyUntil[other.lane], endOf(other));
  }
  return busyUntil.indexOf(Math.min(...busyUntil));
}
