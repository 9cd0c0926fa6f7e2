import { connect, type MqttClient } from 'mqtt';
import type { ComponentContext } from '../component/types.js';
import { codeOf, InputError, messageOf } from '../errors.js';
import { Fifo } from '../fifo.js';
import { atMost, delay } from '../schedule.js';
import { ConnectionError } from '../transport/errors.js';
import { networkReason } from '../transport/socket/network-error.js';
import type { BrokerAddress } from './address.js';

/** Messages that wait while the broker is away. */
const MAX_WAITING = 1000;
/** Sent and not yet confirmed. MQTT.js keeps these, and sends them again after a reconnection. */
const MAX_IN_FLIGHT = 20;
/** A broker gives up on a client after one and a half of these, and sends its will. */
const KEEPALIVE_SECONDS = 5;
/** A broker that has not answered by then is not waited for, so that no sound is missed meanwhile. */
const FIRST_ANSWER_MS = 2000;
const FINISH_MS = 1500;
const DROPS_SHOWN_MS = 60_000;

export interface Session {
  /** With the same id, a new connection ends the last one at once, so its will cannot come late. */
  readonly clientId: string;
  /** Holds `online` or `offline`. */
  readonly statusTopic: string;
  /** Each is subscribed to in turn, and what the broker retains on one arrives before the next is confirmed. */
  readonly subscriptions: readonly string[];
  onMessage(topic: string, payload: string, retained: boolean): void;
}

/** An InputError if trying again cannot help. */
function explained(error: unknown, name: string): Error {
  const code = codeOf(error) ?? '';
  if (code === '4' || code === '5')
    return new InputError(
      `${name} refuses the login. Check the user in the URL, and the password there or in MQTT_PASSWORD.`,
    );
  if (/^ERR_SSL.*(CERTIFICATE|UNKNOWN_CA)/.test(code))
    return new InputError(
      `${name} wants a client certificate that it trusts. Give one with --certfile and --keyfile.`,
    );
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    return new InputError(
      `The certificate of ${name} is not trusted: ${messageOf(error)}. Give it, or its authority's, with --cafile or NODE_EXTRA_CA_CERTS, and use a host name that it was made for.`,
    );
  }
  const tls = /ECONNRESET|EPROTO|ERR_SSL|^$/.test(code) ? ', whether it uses TLS (mqtts://)' : '';
  return new ConnectionError(
    `Cannot reach ${name}: ${networkReason(error)}. Check the URL${tls}, and that the broker runs.`,
  );
}

async function waitWhile(condition: () => boolean, milliseconds: number): Promise<void> {
  const deadline = performance.now() + milliseconds;
  while (condition() && performance.now() < deadline) await delay(10);
}

/** A connection that mends itself. Messages wait in a bounded queue, and of each state only the latest is kept. */
export class Broker {
  /** Messages that were given up, since the start. */
  dropped = 0;
  readonly #component: ComponentContext;
  readonly #name: string;
  readonly #session: Session;
  readonly #client: MqttClient;
  readonly #states = new Map<string, string>();
  /** The topics of states that the broker may not have. */
  readonly #stale = new Set<string>();
  /** The first holds what is dropped last and sent first. */
  readonly #queues = [new Fifo<[string, string]>(), new Fifo<[string, string]>()];
  #inFlight = 0;
  #ready = false;
  #connections = 0;
  #failure: Error | undefined;

  constructor(component: ComponentContext, { name, options }: BrokerAddress, session: Session) {
    this.#component = component;
    this.#name = name;
    this.#session = session;
    this.#states.set(session.statusTopic, 'online');
    this.#client = connect({
      ...options,
      clientId: session.clientId,
      keepalive: KEEPALIVE_SECONDS,
      connectTimeout: 5000,
      reconnectOnConnackError: true,
      resubscribe: false,
      will: { topic: session.statusTopic, payload: 'offline', qos: 1, retain: true },
    });
    this.#client.on('connect', () => void this.#greet());
    this.#client.on('message', (topic, payload, { retain }) =>
      session.onMessage(topic, String(payload), retain),
    );
    this.#client.on('error', (error) => {
      this.#failure = explained(error, name);
    });
    this.#client.on('close', () => {
      const cause = this.#ready ? 'it has closed the connection' : 'it does not answer as a broker';
      if (this.#ready || !this.#failure) this.#failure = explained(new Error(cause), name);
      this.#ready = false;
    });
    const { health } = component;
    health.check(
      'broker',
      () => !this.#ready && (this.#failure?.message ?? `${name} has not answered yet. Check that it runs.`),
    );
    health.measure('mqtt_waiting', () => this.#waiting);
    health.measure('mqtt_dropped_total', () => this.dropped);
  }

  /** Throws if the login or the certificate is wrong. A broker that is only away is tried until it is back. */
  async open(): Promise<void> {
    const { signal } = this.#component;
    await waitWhile(() => !this.#ready && !this.#failure && !signal.aborted, FIRST_ANSWER_MS);
    if (!(this.#failure instanceof InputError)) return;
    const failure = this.#failure;
    await this.#client.endAsync(true);
    throw failure;
  }

  /** When the queue is full, the oldest message goes, and an `urgent` one only if all are urgent. */
  send(topic: string, message: object, urgent = false): void {
    this.#queues[urgent ? 0 : 1].push([topic, JSON.stringify(message)]);
    if (this.#waiting > MAX_WAITING) {
      this.#queues.findLast(({ length }) => length > 0)?.shift();
      const problem = `${++this.dropped} message(s) for ${this.#name} were dropped, since ${MAX_WAITING} already waited. Check the broker.`;
      this.#component.warn('dropped', problem, { code: 'MQTT_DROPPED', dropped: this.dropped });
      this.#component.health.report('dropped', problem, DROPS_SHOWN_MS);
    }
    this.#pump();
  }

  /** Has the broker retain a state. An empty one removes the topic. */
  set(topic: string, state: string): void {
    if (this.#states.get(topic) === state) return;
    this.#states.set(topic, state);
    this.#stale.add(topic);
    this.#pump();
  }

  /** Sends every state again. The status comes last, so that nothing out of date is ever shown as online. */
  repeatStates(): void {
    const { statusTopic } = this.#session;
    for (const topic of this.#states.keys()) this.#stale.add(topic);
    this.#stale.delete(statusTopic);
    this.#stale.add(statusTopic);
    this.#pump();
  }

  async close(): Promise<void> {
    this.set(this.#session.statusTopic, 'offline');
    await waitWhile(() => this.#ready && this.#inFlight > 0, FINISH_MS);
    if (this.#waiting > 0)
      this.#component.log.warn(
        { code: 'MQTT_DROPPED' },
        `${this.#waiting} message(s) had not reached ${this.#name}, and are lost.`,
      );
    // Without a goodbye, the broker sends the will.
    await atMost(200, this.#client.endAsync(!this.#ready || this.#inFlight > 0));
    this.#client.stream.destroy();
  }

  get #waiting(): number {
    return this.#queues[0].length + this.#queues[1].length;
  }

  async #greet(): Promise<void> {
    const connection = ++this.#connections;
    for (const filter of this.#session.subscriptions) {
      await this.#client.subscribeAsync(filter).catch(() => {
        if (this.#client.connected)
          this.#component.warn(filter, `${this.#name} does not let this user read ${filter}. Allow that.`);
      });
      if (connection !== this.#connections || !this.#client.connected) return;
    }
    [this.#ready, this.#failure] = [true, undefined];
    this.#component.log.info(`connected to ${this.#name}`);
    this.repeatStates();
  }

  #pump(): void {
    while (this.#ready && this.#inFlight < MAX_IN_FLIGHT) {
      const [stale] = this.#stale;
      const message =
        stale === undefined ? this.#queues.find(({ length }) => length > 0)?.shift() : undefined;
      const [topic, payload] = message ?? [stale, this.#states.get(stale)];
      if (payload === undefined) return;
      if (this.#stale.delete(topic) && payload === '') this.#states.delete(topic);
      this.#inFlight++;
      this.#client.publish(topic, payload, { qos: 1, retain: !message }, () => {
        this.#inFlight--;
        this.#pump();
      });
    }
  }
}
