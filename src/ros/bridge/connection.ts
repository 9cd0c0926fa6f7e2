// One connection in rosbridge's protocol, version 2.
import { decode, type TagDecoder } from 'cborg';
import type { WebSocket } from 'ws';
import { messageOf } from '../../errors.js';
import { atMost } from '../../schedule.js';
import { fieldsOf } from '../fields.js';

export interface ConnectionOptions {
  /** Seconds that the bridge may take to answer a ping or a call. */
  timeout: number;
  /** Told of a fault that the connection survives. */
  warn(message: string): void;
}

/** How a topic's messages are to come. By default it is as JSON, and as reliably as the bridge likes. */
export interface Delivery {
  cbor?: boolean;
  /** Asks ROS 2 to lose nothing. A publisher that is itself best-effort then gives nothing at all. */
  reliable?: boolean;
  /** Only for ROS 1: up to 2.1.0, ROS 2's bridge resends for ever what is queued when we leave. */
  queued?: boolean;
}

/** Messages that are kept for us while the link is slow: some seconds of the shortest audio buffers. */
const QUEUE_LENGTH = 500;
/** A bridge that does not know `qos` ignores it. */
const RELIABLE = {
  reliability: 'reliable',
  durability: 'volatile',
  history: 'keep_last',
  depth: QUEUE_LENGTH,
};
const MAX_UNSENT_BYTES = 2 ** 20;
const PINGS_PER_TIMEOUT = 4;
const CLOSE_MS = 500;

/** The typed arrays of RFC 8746 stay bytes, which are little-endian from rosbridge. */
const TAGS = Object.fromEntries(
  Array.from({ length: 24 }, (_, index): [number, TagDecoder] => [64 + index, (content) => content()]),
);

/** Integers beyond 2^53 come out of CBOR as exact bigints. */
const parse = (data: Buffer, isBinary: boolean): unknown =>
  isBinary ? decode(data, { tags: TAGS }) : JSON.parse(data.toString());

export class BridgeConnection {
  /** Resolves with the reason, in words. */
  readonly closed: Promise<string>;
  readonly #ended = new AbortController();
  /** Aborts when it has closed. */
  readonly signal = this.#ended.signal;
  readonly #socket: WebSocket;
  readonly #options: ConnectionOptions;
  readonly #subscribers = new Map<unknown, (message: unknown) => void>();
  readonly #calls = new Map<unknown, (response: Readonly<Record<string, unknown>>) => void>();
  #lastId = 0;

  constructor(socket: WebSocket, options: ConnectionOptions) {
    this.#socket = socket;
    this.#options = options;
    let reason: string | undefined;
    let unanswered = 0;
    // Counting pings instead of time, a process that was held up does not blame the bridge.
    const pinging = setInterval(
      () => {
        if (unanswered++ < PINGS_PER_TIMEOUT) return socket.ping();
        reason = `it has been silent for ${options.timeout} s`;
        socket.terminate();
      },
      (options.timeout * 1000) / PINGS_PER_TIMEOUT,
    );
    socket.on('pong', () => {
      unanswered = 0;
    });
    socket.on('message', (data: Buffer, isBinary) => {
      unanswered = 0;
      this.#receive(data, isBinary);
    });
    socket.on('error', (error) => {
      reason ??= messageOf(error);
      socket.terminate();
    });
    this.closed = new Promise((resolve) =>
      socket.once('close', () => {
        clearInterval(pinging);
        this.#ended.abort();
        resolve(reason ?? 'it closed the connection');
      }),
    );
  }

  /** Without a type, the bridge takes the topic's present one. `handler` must not throw. */
  subscribe(
    topic: string,
    type: string | undefined,
    delivery: Delivery,
    handler: (message: unknown) => void,
  ): void {
    this.#subscribers.set(topic, handler);
    this.#send({
      op: 'subscribe',
      id: topic,
      topic,
      type,
      compression: delivery.cbor ? 'cbor' : undefined,
      queue_length: delivery.queued ? QUEUE_LENGTH : undefined,
      qos: delivery.reliable ? RELIABLE : undefined,
    });
  }

  unsubscribe(topic: string): void {
    if (this.#subscribers.delete(topic)) this.#send({ op: 'unsubscribe', id: topic, topic });
  }

  advertise(topic: string, type: string): void {
    this.#send({ op: 'advertise', id: topic, topic, type });
  }

  /** False if the message was dropped, because the connection is closed or too much is waiting to be sent. */
  publish(topic: string, msg: object): boolean {
    return this.#socket.bufferedAmount <= MAX_UNSENT_BYTES && this.#send({ op: 'publish', topic, msg });
  }

  /** Calls a service that takes no argument. The error's message is the bare reason. */
  async call(service: string): Promise<unknown> {
    const { timeout } = this.#options;
    const id = `call:${++this.#lastId}`;
    let response: Readonly<Record<string, unknown>> | undefined;
    const answered = new Promise((resolve) => this.#calls.set(id, resolve as never)).then((given) => {
      response = fieldsOf(given);
    });
    this.#send({ op: 'call_service', id, service, args: {} });
    await atMost(timeout * 1000, answered, this.signal);
    this.#calls.delete(id);
    if (!response) throw new Error(`no answer within ${timeout} s`);
    if (response.result === false) throw new Error(String(response.values).slice(0, 200));
    return response.values;
  }

  /** Sends what is waiting, if the bridge takes it soon. */
  async close(): Promise<void> {
    this.#socket.close();
    await atMost(CLOSE_MS, this.closed);
    this.#socket.terminate();
    await this.closed;
  }

  #send(operation: object): boolean {
    const isOpen = this.#socket.readyState === this.#socket.OPEN;
    if (isOpen) this.#socket.send(JSON.stringify(operation));
    return isOpen;
  }

  #receive(data: Buffer, isBinary: boolean): void {
    let operation: Readonly<Record<string, unknown>>;
    try {
      operation = fieldsOf(parse(data, isBinary));
    } catch {
      this.#options.warn('sent something that is neither JSON nor CBOR. Check that --url names a rosbridge.');
      return;
    }
    const { op, id, topic, msg, level } = operation;
    if (op === 'publish') this.#subscribers.get(topic)?.(msg);
    else if (op === 'service_response') this.#calls.get(id)?.(operation);
    else if (op === 'status' && (level === 'error' || level === 'warning') && typeof msg === 'string')
      this.#options.warn(`reports: ${msg.slice(0, 500)}`);
  }
}
