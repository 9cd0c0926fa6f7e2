import { allocate, view } from '../../bytes.js';
import { afterThisTask } from '../../schedule.js';
import type { Channel } from './connector.js';

const BATCH_SIZE = 64 * 1024;
/** A shorter run is copied before it queues, so that it does not keep a large buffer alive. */
const MIN_SHARED_RUN = 16 * 1024;

interface Run {
  readonly bytes: Uint8Array;
  readonly start: number;
  end: number;
}

/** Joins the frames of one task into few writes. A frame is never split between two. */
export class BatchWriter {
  readonly #channel: Pick<Channel, 'write'>;
  readonly #onWritten: (bytes: number) => void;
  #runs: Run[] = [];
  #last: Run | undefined;
  #size = 0;
  #scheduled = false;
  #unwritten = 0;

  constructor(channel: Pick<Channel, 'write'>, onWritten: (bytes: number) => void) {
    this.#channel = channel;
    this.#onWritten = onWritten;
  }

  /** Bytes that are still in this process. */
  get backlog(): number {
    return this.#size + this.#unwritten;
  }

  add(bytes: Uint8Array, start: number, end: number): void {
    if (end - start >= BATCH_SIZE) this.flush();
    if (this.#last?.bytes === bytes && this.#last.end === start) {
      this.#last.end = end;
    } else {
      this.#last = { bytes, start, end };
      this.#runs.push(this.#last);
    }
    this.#size += end - start;
    if (this.#size >= BATCH_SIZE) {
      this.flush();
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      afterThisTask(this.#flushScheduled);
    }
  }

  flush(): void {
    const size = this.#size;
    if (size === 0) return;
    const batch = this.#joinRuns();
    this.#runs = [];
    this.#last = undefined;
    this.#size = 0;
    this.#unwritten += size;
    this.#channel.write(batch, () => {
      this.#unwritten -= size;
      this.#onWritten(size);
    });
  }

  readonly #flushScheduled = (): void => {
    this.#scheduled = false;
    this.flush();
  };

  #joinRuns(): Uint8Array {
    const [first] = this.#runs;
    if (this.#runs.length === 1 && (this.#size >= MIN_SHARED_RUN || this.#unwritten === 0)) {
      return view(first.bytes, first.start, first.end);
    }
    const joined = allocate(this.#size);
    let at = 0;
    for (const { bytes, start, end } of this.#runs) {
      joined.set(view(bytes, start, end), at);
      at += end - start;
    }
    return joined;
  }
}
