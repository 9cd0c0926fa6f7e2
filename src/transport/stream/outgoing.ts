import { dataViewOf } from '../../bytes.js';
import { type Frame, frameSize, PART_FLAG, PREFIX_SIZE } from '../../wire/frame.js';
import type { PooledBuffer } from '../../wire/pooled-buffer.js';
import type { Throttle } from '../back-pressure.js';
import { SendQueue } from '../send-queue.js';
import { BatchWriter } from './batch-writer.js';
import type { Channel } from './connector.js';
import { type ControlVerb, controlFrame } from './control.js';
import { SendWindow } from './send-window.js';

/** The sending half of a link: frames wait in the queue until the window has room for them. */
export class Outgoing {
  readonly queue: SendQueue;
  readonly window = new SendWindow();
  readonly #writer: BatchWriter;
  #mayCut = false;
  /** The large frame that is going out in parts, and where its next part starts. */
  #cut: { frame: Frame; at: number } | undefined;
  /** Bytes of other frames that may go before the next part. */
  #owed = 0;
  #written = 0;

  /** `onWritten` is told how many bytes of events have left this process so far. */
  constructor(
    channel: Pick<Channel, 'write' | 'together'>,
    limit: number,
    onWritten: (total: number) => void,
  ) {
    this.queue = new SendQueue(limit, { joins: true });
    this.#writer = new BatchWriter(channel, (bytes) => {
      this.#written += bytes;
      onWritten(this.#written);
    });
  }

  /** Bytes that have left the queue, but not this process. */
  get unwritten(): number {
    return this.#writer.backlog;
  }

  /** The peer confirms when it is asked to, and takes frames in parts. */
  extend(): void {
    this.#mayCut = true;
    this.window.adapt();
  }

  send(frame: Frame, source: Throttle, origin?: object): void {
    const passes = !this.queue.keeps(frame, origin) && frameSize(frame) <= this.#maxWhole;
    if (passes && (this.window.hasRoom || this.window.spare(frameSize(frame)))) {
      this.#write(frame);
    } else {
      this.queue.add(frame, source, origin);
      this.pump();
    }
  }

  /** Control messages pass everything that is queued. */
  tell(verb: ControlVerb, argument = ''): void {
    const { bytes, start, end, pooled } = controlFrame(verb, argument);
    this.#writeUncounted(bytes, start, end, pooled);
    pooled?.release();
  }

  /** Sends what the window has room for. The parts of a large frame take turns with as much of the others. */
  pump(): void {
    while (this.window.hasRoom) {
      const frame = this.#cut && this.#owed <= 0 ? undefined : this.queue.shift(this.#maxWhole);
      if (frame && frameSize(frame) <= this.#maxWhole) {
        this.#writeQueued(frame);
        this.#owed -= frameSize(frame);
      } else if (frame) {
        this.#cut = { frame, at: frame.start };
      } else if (this.#cut) {
        this.#writePart(this.#cut, this.window.size / 2);
        this.#owed = this.window.size / 2;
      } else {
        return;
      }
    }
    this.window.noteTooSmall();
  }

  /** Writes all that waits, whatever the window and the peer say. */
  writeAll(): void {
    if (this.#cut) this.#writePart(this.#cut, Number.POSITIVE_INFINITY);
    this.queue.empty((frame) => this.#writeQueued(frame));
  }

  flush(): void {
    this.#writer.flush();
  }

  /** Frees every source, for a connection that carries nothing more. */
  abandon(): void {
    this.#cut = undefined;
    this.queue.empty(() => {});
  }

  /** A larger frame goes out in parts. */
  get #maxWhole(): number {
    return this.#mayCut ? this.window.size : Number.POSITIVE_INFINITY;
  }

  #writePart(cut: { frame: Frame; at: number }, maxSize: number): void {
    const { frame, at } = cut;
    cut.at = Math.min(frame.end, at + maxSize);
    const prefix = new Uint8Array(PREFIX_SIZE);
    dataViewOf(prefix).setUint32(0, PART_FLAG + cut.at - at, true);
    this.#writeUncounted(prefix, 0, PREFIX_SIZE);
    this.#write(frame, at, cut.at);
    if (cut.at < frame.end) return;
    this.#cut = undefined;
    this.queue.finish();
    frame.pooled?.release();
  }

  #writeQueued(frame: Frame): void {
    this.#write(frame);
    frame.pooled?.release();
  }

  #write(frame: Frame, start = frame.start, end = frame.end): void {
    this.#writer.add(frame.bytes, start, end, frame.pooled);
    if (this.window.add(end - start)) this.tell('ask');
  }

  /** The window counts events only. */
  #writeUncounted(bytes: Uint8Array, start: number, end: number, pooled?: PooledBuffer): void {
    this.#written -= end - start;
    this.#writer.add(bytes, start, end, pooled);
  }
}
