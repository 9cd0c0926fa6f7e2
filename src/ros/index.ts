// What the `ros` component is made of.
import { once } from 'node:events';
import { codeOf, InputError, messageOf } from '../errors.js';
import type { BusEvent } from '../event/event.js';
import type { SoundEvent, SoundSources } from '../payload/generated/messages.js';
import { keepTrying, stayConnected } from '../reconnect.js';
import { atMost, delay, JobQueue } from '../schedule.js';
import { fromWire, type WireDirection } from '../sound/locate/sound-direction.js';
import { BridgeConnection } from './bridge/connection.js';
import { type BridgeAddress, bridgeAddress, dial } from './bridge/dial.js';
import { AudioFeed } from './feed.js';
import { type RosComponent, rosName } from './options.js';
import { Requests } from './requests.js';
import { eventJson, poseStamped, RESULT_TOPICS, type ResultTopic } from './results.js';

export { rosOptions } from './options.js';

/** The least time between two connections, for a server that accepts each and drops it. */
const REDIAL_MS = 500;
const RELEASE_MS = 500;
const UNNAMED_FRAME = 'base_link';

/** Joins a component to a robot's rosbridge: audio and requests come in, and results go out. */
export class RosLink {
  readonly address: BridgeAddress;
  readonly #component: RosComponent;
  readonly #prefix: string;
  readonly #feed: AudioFeed;
  readonly #requests: Requests;
  /** Its reason is the error that ended the link, if one did. */
  readonly #stop = new AbortController();
  #bridge: BridgeConnection | undefined;
  /** The feed's work on all connections so far. */
  readonly #feeding = new JobQueue();
  #lastDial = -Infinity;
  #hasNamedFrame = false;

  private constructor(component: RosComponent, address: BridgeAddress) {
    this.address = address;
    this.#component = component;
    this.#prefix = rosName(component.options.prefix, '--prefix');
    this.#feed = new AudioFeed(component, (error) => this.#fault(error));
    this.#requests = new Requests(component, this.#prefix, (data) =>
      this.#bridge?.publish(`${this.#prefix}/reply`, { data }),
    );
    component.health.check('audio', () => this.#feed.problem);
  }

  /** Checks the options. Nothing connects before `run`. */
  static async open(component: RosComponent): Promise<RosLink> {
    const { url, cafile } = component.options;
    return new RosLink(component, await bridgeAddress(url, cafile || undefined));
  }

  /**
   * Keeps connected until the component stops. It rejects only for a fault that needs other options, and only
   * before the first audio: a robot that has been heard is waited for, whatever happens to it.
   */
  async run(): Promise<void> {
    const { signal } = this.#stop;
    const ended = AbortSignal.any([signal, this.#component.signal]);
    if (!ended.aborted) await Promise.race([once(ended, 'abort'), this.#stayConnected()]);
    if (signal.aborted) throw signal.reason;
  }

  /** Sends the last results, and ends the audio stream. */
  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.all([this.#bridge?.close(), atMost(RELEASE_MS, this.#requests.release())]);
    await this.#feeding.settled;
  }

  sendSound(event: BusEvent<SoundEvent>): void {
    this.#send('sound', { data: event.data.name });
    this.#send('event', { data: eventJson(event, this.#feed.robotTime(event.createTime)) });
    this.#sendDirection('sound_direction', event.data, event.createTime);
  }

  sendOnset({ data }: BusEvent<SoundEvent>): void {
    this.#send('onset', { data: data.name });
  }

  /** A pose has no room for an id, so only the surest of the sources that are sounding is sent. */
  sendSources({ data, createTime }: BusEvent<SoundSources>): void {
    const [surest] = data.sources.filter(({ active }) => active).sort((a, b) => b.confidence - a.confidence);
    if (surest) this.#sendDirection('direction', surest, createTime);
  }

  async #stayConnected(): Promise<void> {
    const { log, warn } = this.#component;
    const { name } = this.address;
    const { signal } = this.#stop;
    const retry = { signal, pause: 2 * REDIAL_MS, onFailure: (error: unknown) => this.#fault(error) };
    const first = await keepTrying(() => this.#dial(), retry);
    if (!first) return;
    this.#use(first);
    log.info(`connected to ${name}`);
    await stayConnected(first, {
      ...retry,
      dial: () => this.#dial(),
      onLost: (reason) => {
        const message = `Lost ${name}: ${reason}. Connecting again; if that fails, check rosbridge and the network.`;
        this.#feed.problem = message;
        warn('lost', message, { code: 'ROS_BRIDGE' });
        void this.#requests.release();
      },
      onBack: (bridge) => {
        this.#use(bridge);
        log.info(`connected to ${name} again`);
      },
    });
  }

  async #dial(): Promise<BridgeConnection> {
    const { options, warn } = this.#component;
    const { signal } = this.#stop;
    await delay(Math.max(0, this.#lastDial + REDIAL_MS - performance.now()), signal);
    signal.throwIfAborted();
    this.#lastDial = performance.now();
    return new BridgeConnection(await dial(this.address, options.timeout, signal), {
      timeout: options.timeout,
      warn: (message) => warn('bridge', `${this.address.name} ${message}`, { code: 'ROS_BRIDGE' }),
    });
  }

  #use(bridge: BridgeConnection): void {
    this.#bridge = bridge;
    if (this.#stop.signal.aborted) return void bridge.close();
    for (const [name, type] of Object.entries(RESULT_TOPICS))
      bridge.advertise(`${this.#prefix}/${name}`, type);
    this.#requests.listen(bridge);
    void this.#feeding.run(() => this.#feed.follow(bridge).catch((error) => this.#stop.abort(error)));
  }

  #fault(error: unknown): void {
    this.#feed.problem = messageOf(error);
    if (error instanceof InputError && !this.#feed.hasHeard) this.#stop.abort(error);
    else
      this.#component.warn(messageOf(error).replace(/\d+/g, ''), messageOf(error), { code: codeOf(error) });
  }

  /** A result that cannot go now is dropped, since a robot must not act on an old one. */
  #send(topic: ResultTopic, message: object): void {
    if (this.#bridge?.publish(`${this.#prefix}/${topic}`, message)) return;
    const warning = `A result was not sent to ROS, since ${this.address.name} is away or too slow.`;
    this.#component.warn('unsent', warning, { code: 'ROS_BRIDGE' });
  }

  #sendDirection(topic: ResultTopic, found: WireDirection, createTime: number): void {
    if (!found.direction || !fromWire(found)) return;
    const frame = this.#component.options.frame || this.#feed.frame;
    if (!frame && !this.#hasNamedFrame) {
      this.#hasNamedFrame = true;
      this.#component.log.warn(
        `The audio names no coordinate frame, so directions are sent in ${UNNAMED_FRAME}. Give --frame the one that the microphones are fixed in.`,
      );
    }
    const robotTime = this.#feed.robotTime(createTime);
    const { isRos2 } = this.#feed;
    this.#send(topic, poseStamped(found.direction, { frame: frame ?? UNNAMED_FRAME, robotTime, isRos2 }));
  }
}
