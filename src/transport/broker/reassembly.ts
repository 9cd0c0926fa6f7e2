import { ProtocolError } from '../../wire/errors.js';
import { type Frame, PREFIX_SIZE } from '../../wire/frame.js';
import { FrameDecoder } from '../../wire/frame-decoder.js';
import { malformed } from '../../wire/wire-reader.js';
import { type Fragment, joinFragments } from './fragments.js';

const MAX_EVENTS = 1024;
/** All unfinished events together may take as much as this many of the largest. */
const FULL_EVENTS = 4;
const MIN_BUDGET = 16 * 2 ** 20;
/** Charged for each part besides its data, so that empty ones cannot pile up. */
const PART_COST = 256;
const EXPIRY_MS = 30_000;

interface Assembly {
  readonly count: number;
  readonly parts: Map<number, Uint8Array>;
  header?: Pick<Fragment, 'before' | 'after'>;
  size: number;
  /** No part has come since the last sweep. */
  idle: boolean;
}

const costOf = ({ size, parts }: Assembly): number => size + parts.size * PART_COST;

export function oversized(maxFrameSize: number): ProtocolError {
  return new ProtocolError(
    `an event exceeds the limit of ${maxFrameSize} bytes; raise the option maxframesize in every process`,
  );
}

/** Puts fragments together, in any order and ignoring repeats, within a bounded amount of memory. */
export class Reassembly {
  readonly #maxFrameSize: number;
  readonly #onAbandoned: (reason: string) => void;
  /** The one that has waited longest for a part comes first. */
  readonly #assemblies = new Map<string, Assembly>();
  readonly #decoder = new FrameDecoder();
  readonly #sweeper = setInterval(() => this.#sweep(), EXPIRY_MS).unref();
  #cost = 0;

  /** `onAbandoned` is told of each event that had begun to arrive and is given up. */
  constructor(maxFrameSize: number, onAbandoned: (reason: string) => void) {
    this.#maxFrameSize = maxFrameSize;
    this.#onAbandoned = onAbandoned;
  }

  /** Whether parts of the fragment's event are waiting. */
  expects(fragment: Fragment, stream: string): boolean {
    return this.#assemblies.has(this.#key(fragment, stream));
  }

  /**
   * Returns the event that the fragment completes. Fragments of different streams are kept apart.
   * Throws a ProtocolError, and forgets the event, if that is malformed or too large.
   */
  add(fragment: Fragment, stream: string): Frame | undefined {
    if (fragment.count === 1) return this.#decode(joinFragments(fragment, [fragment.data]));
    const key = this.#key(fragment, stream);
    const assembly: Assembly = this.#take(key) ?? {
      count: fragment.count,
      parts: new Map(),
      size: 0,
      idle: false,
    };
    this.#store(fragment, assembly);
    const { header, parts, count } = assembly;
    if (header && parts.size === count) {
      const ordered = Array.from({ length: count }, (_, index) => parts.get(index) as Uint8Array);
      return this.#decode(joinFragments(header, ordered));
    }
    this.#assemblies.set(key, assembly);
    this.#cost += costOf(assembly);
    this.#makeRoom();
    return undefined;
  }

  stop(): void {
    clearInterval(this.#sweeper);
    this.#assemblies.clear();
  }

  #key({ eventId }: Fragment, stream: string): string {
    // A valid id has at most 27 bytes.
    return `${stream} ${String.fromCharCode(...eventId.subarray(0, 32))}`;
  }

  #store({ index, count, before, data, after }: Fragment, assembly: Assembly): void {
    if (count !== assembly.count) throw malformed('the fragments of an event disagree on their number');
    assembly.idle = false;
    if (assembly.parts.has(index)) return;
    assembly.size += data.length + (index === 0 ? before.length + after.length : 0);
    if (assembly.size > this.#maxFrameSize) throw oversized(this.#maxFrameSize);
    // Copies, since a view would keep its whole network buffer alive.
    assembly.parts.set(index, data.slice());
    if (index === 0) assembly.header = { before: before.slice(), after: after.slice() };
  }

  #decode(bytes: Uint8Array): Frame {
    if (bytes.length - PREFIX_SIZE > this.#maxFrameSize) throw oversized(this.#maxFrameSize);
    return this.#decoder.decode(bytes, 0, bytes.length);
  }

  #take(key: string): Assembly | undefined {
    const assembly = this.#assemblies.get(key);
    if (assembly) this.#cost -= costOf(assembly);
    this.#assemblies.delete(key);
    return assembly;
  }

  #abandon(key: string, reason: string): void {
    // Without its first part, the event began before this process listened.
    if (this.#take(key)?.header) this.#onAbandoned(reason);
  }

  #makeRoom(): void {
    const budget = Math.max(FULL_EVENTS * this.#maxFrameSize, MIN_BUDGET);
    for (const key of this.#assemblies.keys()) {
      if (this.#cost <= budget && this.#assemblies.size <= MAX_EVENTS) return;
      this.#abandon(key, 'too many large events were arriving at once');
    }
  }

  #sweep(): void {
    for (const [key, assembly] of this.#assemblies) {
      if (assembly.idle) this.#abandon(key, 'the rest of its fragments never came');
      assembly.idle = true;
    }
  }
}
