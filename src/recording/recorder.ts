import type { Type } from 'protobufjs';
import type { Bus } from '../bus/bus.js';
import { REPEATED, SequenceTracker } from '../bus/sequence-tracker.js';
import { messageOf } from '../errors.js';
import { now } from '../event/clock.js';
import { bundledTypes } from '../payload/generated/messages.js';
import type { MessageType } from '../payload/message-type.js';
import { deferred, JobQueue } from '../schedule.js';
import { Overflow, type Throttle } from '../transport/back-pressure.js';
import { LastingCondition } from '../transport/lasting-condition.js';
import { processName } from '../transport/process-name.js';
import { type Frame, frameSize } from '../wire/frame.js';
import { EXTENT_SIZE, type Warn } from './container.js';
import { McapEncoder } from './mcap/encoder.js';
import type { Output } from './output-file.js';

type FindType = (wireSchema: string) => Promise<MessageType | undefined>;

export interface RecorderOptions {
  warn: Warn;
  /** Gives the types whose schemas are embedded. The default knows the bundled ones. */
  findType?: FindType;
}

/** Half of the second that a killed recorder may lose; the other half is for the write. */
const FLUSH_INTERVAL_MS = 500;
/** Unwritten bytes beyond which publishers are held back. */
const FULL_BYTES = 4 * 2 ** 20;
/** Some transports cannot be slowed. Beyond this, their events are dropped. */
const MAX_BYTES = 128 * 2 ** 20;
/** Of protobuf types that are looked for, and of missing ones that are warned of. */
const MAX_TYPES = 10_000;
const MAX_MENTIONED = 10;

const findBundled: FindType = async (name) => bundledTypes.find(({ wireSchema }) => wireSchema === name);

/** Writes the events of one or more buses to one MCAP file, or to one after another. */
export class Recorder {
  readonly #failed = deferred();
  /** Resolves if the output fails. `close` then throws the reason. */
  readonly failed = this.#failed.promise;
  recorded = 0;
  /** Events that arrived while the output was too far behind. */
  dropped = 0;
  readonly #output: Output;
  readonly #warn: Warn;
  readonly #findType: FindType;
  readonly #types = new Map<string, Type | undefined>();
  /** Events that wait, in order, for a type to be loaded. */
  readonly #arrivals = new JobQueue();
  readonly #writes = new JobQueue();
  readonly #overflow = new Overflow();
  readonly #holding = new LastingCondition(
    () => this.#overflow.isHolding,
    (lasting) => this.#onHolding(lasting),
  );
  readonly #leave: (() => unknown)[] = [];
  readonly #timer = setInterval(() => this.#flush(), FLUSH_INTERVAL_MS);
  /** Times count on from the start, so that setting the system clock does not distort them. */
  readonly #clockOrigin = BigInt(now()) * 1000n - process.hrtime.bigint();
  #encoder: McapEncoder;
  /** When the first event of this part came. */
  #partStart: bigint | undefined;
  #unwrittenBytes = 0;
  #missingTypes = 0;
  #failure: { error: unknown } | undefined;

  constructor(output: Output, { warn, findType = findBundled }: RecorderOptions) {
    this.#findType = findType;
    this.#output = output;
    this.#warn = warn;
    this.#encoder = this.#beginPart();
    this.#flush();
  }

  /** Records what is published on or below the scopes once this resolves. None may lie within another on its bus. */
  async listen(buses: readonly { bus: Bus; scopes: readonly string[] }[]): Promise<void> {
    for (const { bus, scopes } of buses) for (const scope of scopes) await this.#subscribe(bus, scope);
  }

  /** Stops listening and completes the file. Throws if the output has failed. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all(this.#leave.map((leave) => leave()));
    await this.#arrivals.settled;
    this.#write(this.#encoder.finish());
    await this.#writes.settled;
    await this.#output.close().catch((error: unknown) => this.#fail(error));
    if (this.#failure) throw this.#failure.error;
  }

  async #subscribe(bus: Bus, scope: string): Promise<void> {
    const tracker = new SequenceTracker(bus.router.transports.length > 1);
    const deliver = (frame: Frame, source: Throttle): void => {
      if (tracker.observe(frame) !== REPEATED) this.#add(frame, source);
    };
    const subscription = { scope, deliver };
    // This takes no event, but shows the recorder to introspection and reports lost events.
    const listener = await bus.listen(scope, () => {}, { raw: true, filters: [() => false] });
    this.#leave.push(() => {
      bus.router.unsubscribe(subscription);
      return listener.close();
    });
    await bus.router.subscribe(subscription);
  }

  #add(frame: Frame, source: Throttle): void {
    if (this.#failure) return;
    if (this.#unwrittenBytes > MAX_BYTES) {
      if (this.dropped++ === 0)
        this.#warn('The disk cannot keep up, and events are dropped. Record fewer scopes.');
      return;
    }
    const time = this.#clockOrigin + process.hrtime.bigint();
    if (this.#arrivals.length === 0 && !this.#isNewType(frame)) {
      this.#encode(frame, source, time);
      return;
    }
    source.hold(frameSize(frame));
    void this.#arrivals.run(async () => {
      if (this.#isNewType(frame)) this.#types.set(frame.wireSchema, await this.#loadType(frame.wireSchema));
      this.#encode(frame, source, time);
      source.release(frameSize(frame));
    });
  }

  #isNewType({ wireSchema }: Frame): boolean {
    return wireSchema.startsWith('.') && !this.#types.has(wireSchema) && this.#types.size < MAX_TYPES;
  }

  async #loadType(wireSchema: string): Promise<Type | undefined> {
    let remedy = 'To embed it for other tools, give its .proto file with -I and -l.';
    try {
      const type = await this.#findType(wireSchema);
      if (type) return type.reflection;
    } catch (error) {
      remedy = messageOf(error);
    }
    if (this.#missingTypes++ < MAX_MENTIONED)
      this.#warn(`${wireSchema} is recorded without its schema. ${remedy}`);
    return undefined;
  }

  /** `time` is in nanoseconds since the Unix epoch. */
  #encode(frame: Frame, source: Throttle, time: bigint): void {
    try {
      this.#splitIfDue(frameSize(frame), time);
      this.#encoder.add(frame, time);
      this.#partStart ??= time;
    } catch (error) {
      this.#fail(error);
    }
    this.recorded++;
    if (this.#encoder.pendingBytes >= EXTENT_SIZE) this.#flush();
    if (this.#unwrittenBytes <= FULL_BYTES) return;
    this.#overflow.add(source, frameSize(frame));
    this.#holding.watch();
  }

  #onHolding(lasting: boolean): void {
    this.#overflow.blame(lasting ? `the recorder in ${processName()}` : undefined);
    if (lasting) this.#warn('The disk cannot keep up, and has held up informers for over a second.');
  }

  #beginPart(): McapEncoder {
    const part = this.#output.splitting?.next();
    if (part) this.#enqueue(part.begin);
    this.#partStart = undefined;
    return new McapEncoder((wireSchema) => this.#types.get(wireSchema), part?.mark);
  }

  /** It comes before an event, so that no part is empty. */
  #splitIfDue(bytes: number, time: bigint): void {
    const { splitting } = this.#output;
    if (!splitting || this.#partStart === undefined) return;
    const age = Number(time - this.#partStart) / 1e6;
    if (this.#encoder.sizeWith(bytes) <= splitting.size && age < splitting.span) return;
    this.#write(this.#encoder.finish());
    this.#encoder = this.#beginPart();
    // Without its header, a part that a kill leaves behind would not be known as ours.
    this.#flush();
  }

  #flush(): void {
    if (this.#encoder.pendingBytes > 0) this.#write(this.#encoder.take());
  }

  #write(bytes: Uint8Array): void {
    if (this.#failure) return;
    this.#unwrittenBytes += bytes.length;
    this.#enqueue(async () => {
      await this.#output.write(bytes);
      this.#unwrittenBytes -= bytes.length;
      if (this.#unwrittenBytes > FULL_BYTES) this.#overflow.drain(bytes.length);
      else this.#overflow.clear();
    });
  }

  #enqueue(step: () => Promise<void>): void {
    void this.#writes.run(async () => {
      if (!this.#failure) await step().catch((error: unknown) => this.#fail(error));
    });
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#unwrittenBytes = 0;
    this.#overflow.clear();
    this.#failed.resolve();
  }
}
