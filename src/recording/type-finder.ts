import type { Type } from 'protobufjs';
import { messageOf } from '../errors.js';
import { Fifo } from '../fifo.js';
import { bundledTypes } from '../payload/generated/messages.js';
import type { MessageType } from '../payload/message-type.js';
import type { Throttle } from '../transport/back-pressure.js';
import { type Frame, frameSize } from '../wire/frame.js';
import type { Warn } from './container.js';

export type FindType = (wireSchema: string) => Promise<MessageType | undefined>;

export interface Arrival {
  readonly frame: Frame;
  readonly source: Throttle;
  /** In nanoseconds since the Unix epoch. */
  readonly time: bigint;
}

const MAX_TYPES = 10_000;
const MAX_MENTIONED = 10;

const findBundled: FindType = async (name) => bundledTypes.find(({ wireSchema }) => wireSchema === name);

/** Passes events on in order, each once its protobuf type, which may have to be loaded, has been looked for. */
export class TypeFinder {
  readonly #find: FindType;
  readonly #warn: Warn;
  readonly #next: (arrival: Arrival) => void;
  readonly #types = new Map<string, Type | undefined>();
  readonly #waiting = new Fifo<Arrival>();
  #searching: Promise<void> | undefined;
  #missing = 0;

  constructor(find: FindType | undefined, warn: Warn, next: (arrival: Arrival) => void) {
    this.#find = find ?? findBundled;
    this.#warn = warn;
    this.#next = next;
  }

  get(wireSchema: string): Type | undefined {
    return this.#types.get(wireSchema);
  }

  pass(arrival: Arrival): void {
    if (this.#searching || this.#isNew(arrival.frame)) {
      arrival.source.hold(frameSize(arrival.frame));
      this.#waiting.push(arrival);
      this.#searching ??= this.#passWaiting();
    } else this.#next(arrival);
  }

  /** Resolves once every event has been passed on. */
  async settled(): Promise<void> {
    await this.#searching;
  }

  #isNew({ wireSchema }: Frame): boolean {
    return wireSchema.startsWith('.') && !this.#types.has(wireSchema) && this.#types.size < MAX_TYPES;
  }

  async #passWaiting(): Promise<void> {
    for (let arrival = this.#waiting.shift(); arrival; arrival = this.#waiting.shift()) {
      const { frame, source } = arrival;
      if (this.#isNew(frame)) this.#types.set(frame.wireSchema, await this.#search(frame.wireSchema));
      this.#next(arrival);
      source.release(frameSize(frame));
    }
    this.#searching = undefined;
  }

  async #search(wireSchema: string): Promise<Type | undefined> {
    let remedy = 'To embed it for other tools, give its .proto file with -I and -l.';
    try {
      const type = await this.#find(wireSchema);
      if (type) return type.reflection;
    } catch (error) {
      remedy = messageOf(error);
    }
    if (this.#missing++ < MAX_MENTIONED)
      this.#warn(`${wireSchema} is recorded without its schema. ${remedy}`);
    return undefined;
  }
}
