// Which events may pass which. Within one informer, none ever does.
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { Fifo } from '../fifo.js';
import type { Frame } from '../wire/frame.js';

/** Somebody waits for a request or a reply, so it passes other events, even its own causes. */
const isCall = ({ method }: Frame): boolean => method === 'REQUEST' || method === 'REPLY';

/** It is on its way to a call that runs, or back from one. */
const steersCall = ({ method, causes }: Frame): boolean =>
  (method === 'PROGRESS' || method === 'CANCEL') && causes.length > 0;

/** Whether a frame keeps its place among those of its process. The bus's own must pass, to show a jam. */
export const keepsOrder = (frame: Frame): boolean =>
  frame.maxAge === 0 && !isCall(frame) && !steersCall(frame) && !isWithin(frame.scope, RESERVED_SCOPE);

/** Whether `other` is a cause of the frame, or comes before one. Nothing waits for a live event. */
export function mustFollow(frame: Frame, other: Frame): boolean {
  if (isCall(frame) || other.maxAge > 0) return false;
  return frame.causes.some(
    (cause) => cause.senderId === other.senderId && cause.sequenceNumber >= other.sequenceNumber,
  );
}

interface OrderedLane {
  /** The first of its entries that is not sent yet. Arrivals count the entries of all lanes. */
  readonly oldest: { readonly arrival: number } | undefined;
  /** It has been held for over a second, so others wait for it no longer. */
  readonly isHeldUp: boolean;
}

/** The order in which one process's events came, while they wait in the lanes of their informers. */
export class Order<Lane extends OrderedLane> {
  /** Each stands for entries that came to one lane in a row, and has the arrival of the last. */
  readonly #runs = new Fifo<{ readonly lane: Lane; until: number }>();

  /** The arrival of the entry that came last. */
  get newest(): number | undefined {
    return this.#runs.last?.until;
  }

  /** The lane whose entry must go next, if any waits. */
  get next(): Lane | undefined {
    for (let run = this.#runs.first; run; run = this.#runs.first) {
      const { lane, until } = run;
      if (!lane.isHeldUp && lane.oldest && lane.oldest.arrival <= until) return lane;
      this.#runs.shift();
    }
    return undefined;
  }

  add(lane: Lane, arrival: number): void {
    const { last } = this.#runs;
    if (last?.lane === lane) last.until = arrival;
    else this.#runs.push({ lane, until: arrival });
  }

  /** Whether nothing earlier has to go before the first entry of a lane. */
  allows(arrival: number): boolean {
    return this.next === undefined || arrival <= (this.#runs.first?.until ?? 0);
  }
}
