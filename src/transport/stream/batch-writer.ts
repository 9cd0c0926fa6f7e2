import { allocate, view } from '../../bytes.js';
import { afterThisTask } from '../../schedule.js';
import type { PooledBuffer } from '../../wire/pooled-buffer.js';
import type { Channel } from './connector.js';

const BATCH_SIZE = 256 * 1024;
/** Shorter runs are copied together, which is quicker than writing each and keeps no large buffer alive. */
const MIN_SHARED_RUN = 16 * 1024;

/** Frames that follow each other in memory. */
interface Run {
  readonly bytes: Uint8Array;
  readonly pooled: PooledBuffer | undefined;
  readonly start: number;
  end: number;
}

const bytesOf = ({ bytes, start, end }: Run): Uint8Array => view(bytes, start, end);

/** Releases the runs. */
function joined(runs: readonly Run[]): Uint8Array {
  const bytes = allocate(runs.reduce((sum, { start, end }) => sum + end - start, 0));
  let at = 0;
  for (const run of runs) {
    bytes.set(bytesOf(run), at);
    at += run.end - run.start;
    run.pooled?.release();
  }
  return bytes;
}

const isShort = ({ start, end }: Run): boolean => end - start < MIN_SHARED_RUN;

/** Joins the frames of one task into few writes. A frame is never split between two. */
export class BatchWriter {
  readonly #channel: Pick<Channel, 'write' | 'together'>;
  readonly #onWritten: (bytes: number) => void;
  #runs: Run[] = [];
  #last: Run | undefined;
  #size = 0;
  #scheduled = false;
  #unwritten = 0;

  constructor(channel: Pick<Channel, 'write' | 'together'>, onWritten: (bytes: number) => void) {
    this.#channel = channel;
    this.#onWritten = onWritten;
  }

  /** Bytes that are still in this process. */
  get backlog(): number {
    return this.#size + this.#unwritten;
  }

  /** It keeps a use of `pooled` until the bytes are written. */
  add(bytes: Uint8Array, start: number, end: number, pooled?: PooledBuffer): void {
    if (this.#last?.bytes === bytes && this.#last.end === start) {
      this.#last.end = end;
    } else {
      this.#last = { bytes, pooled: pooled?.use(), start, end };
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
    const runs = this.#runs;
    if (runs.length === 0) return;
    const isIdle = this.#unwritten === 0;
    this.#unwritten += this.#size;
    this.#runs = [];
    this.#last = undefined;
    this.#size = 0;
    if (runs.length === 1 && isIdle) this.#write(bytesOf(runs[0]), runs[0].pooled);
    else if (this.#channel.together) this.#channel.together(() => this.#writeEach(runs));
    else this.#writeEach(runs);
  }

  readonly #flushScheduled = (): void => {
    this.#scheduled = false;
    this.flush();
  };

  #writeEach(runs: readonly Run[]): void {
    let firstShort = 0;
    for (let index = 0; index <= runs.length; index++) {
      if (index < runs.length && isShort(runs[index])) continue;
      if (firstShort < index) this.#write(joined(runs.slice(firstShort, index)));
      if (index < runs.length) this.#write(bytesOf(runs[index]), runs[index].pooled);
      firstShort = index + 1;
    }
  }

  #write(bytes: Uint8Array, pooled?: PooledBuffer): void {
    const { length } = bytes;
    this.#channel.write(bytes, () => {
      pooled?.release();
      this.#unwritten -= length;
      this.#onWritten(length);
    });
  }
}
