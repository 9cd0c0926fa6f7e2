import type { Frame } from '../../wire/frame.js';
import { FrameDecoder } from '../../wire/frame-decoder.js';
import { malformed } from '../../wire/wire-reader.js';
import type { FaultReporter } from '../broker/fault-reporter.js';
import { parseFragment } from '../broker/fragments.js';
import { oversized, Reassembly } from '../broker/reassembly.js';
import type { Subjects } from './subjects.js';

const MAX_SENDERS = 4096;

/** Turns the messages of one connection into events, each once. */
export class Inbound {
  readonly #subjects: Subjects;
  readonly #maxFrameSize: number;
  readonly #faults: FaultReporter;
  readonly #decoder = new FrameDecoder();
  readonly #reassembly: Reassembly;
  /** The last event of each sender, in two generations so that the oldest can be forgotten. */
  #latest = new Map<string, { sequenceNumber: number; sendTime: number }>();
  #earlier = this.#latest;

  constructor(subjects: Subjects, maxFrameSize: number, faults: FaultReporter) {
    this.#subjects = subjects;
    this.#maxFrameSize = maxFrameSize;
    this.#faults = faults;
    this.#reassembly = new Reassembly(maxFrameSize, (reason) => faults.incompleteEvent(reason));
  }

  /** The event that the message brings or completes, if any. */
  read(subject: string, data: Uint8Array, group: string | undefined): Frame | undefined {
    if (this.#subjects.isForeign(subject)) return undefined;
    try {
      if (this.#subjects.isFragment(subject)) return this.#readFragment(subject, data, group);
      if (data.length > this.#maxFrameSize) throw oversized(this.#maxFrameSize);
      const frame = this.#decoder.decodeNotification(data);
      // The server's permissions see only the subject.
      if (subject !== this.#subjects.whole(frame.scope)) return this.#misplaced(subject, frame);
      return group === undefined && this.#isRepeat(frame) ? undefined : frame;
    } catch (error) {
      this.#faults.badMessage(error);
      return undefined;
    }
  }

  stop(): void {
    this.#reassembly.stop();
  }

  #readFragment(subject: string, data: Uint8Array, group = ''): Frame | undefined {
    const fragment = parseFragment(data);
    const scope = this.#subjects.scopeOf(subject);
    const stream = `${scope} ${group}`;
    // Every member of a group gets the rest, but only one got the first fragment.
    if (fragment.index > 0 && !this.#reassembly.expects(fragment, stream)) return undefined;
    const frame = this.#reassembly.add(fragment, stream);
    return frame && frame.scope !== scope ? this.#misplaced(subject, frame) : frame;
  }

  #misplaced(subject: string, { scope }: Frame): undefined {
    // Such as the bus with the prefix `rsb.event`.
    if (this.#subjects.scopeOf(subject).endsWith(`/event${scope}`)) return undefined;
    throw malformed('its scope is not its subject');
  }

  /** The server sends a copy for each matching subscription, before anything else of the same sender. */
  #isRepeat({ senderId, sequenceNumber, sendTime }: Frame): boolean {
    const last = this.#latest.get(senderId) ?? this.#earlier.get(senderId);
    if (last?.sequenceNumber === sequenceNumber && last.sendTime === sendTime) return true;
    if (this.#latest.size === MAX_SENDERS) [this.#earlier, this.#latest] = [this.#latest, new Map()];
    this.#latest.set(senderId, { sequenceNumber, sendTime });
    return false;
  }
}
