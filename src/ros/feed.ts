import { RateCheck } from '../audio/capture/rate-check.js';
import type { RawFormat } from '../audio/capture/raw-pcm.js';
import { type ChannelChoice, parseChannels, pickChannels } from '../audio/intake/channel-choice.js';
import { rateOffClock } from '../audio/intake/faults.js';
import { type AudioBlock, frameCount } from '../audio/sound.js';
import { codeOf, messageOf } from '../errors.js';
import { now } from '../event/clock.js';
import { keepTrying } from '../reconnect.js';
import { delay } from '../schedule.js';
import { parsePcm } from './audio/coding.js';
import { RosAudio, type TimedBlock } from './audio/stream.js';
import { type AudioTopic, INFO_TYPE } from './audio/topics.js';
import type { BridgeConnection, Delivery } from './bridge/connection.js';
import { chooseTopic, listTopics } from './discovery.js';
import { type RosComponent, rosName } from './options.js';

const SEARCH_PAUSE_MS = 1000;
/** Seconds. A publisher that does not latch its AudioInfo may repeat it every five. */
const INFO_WAIT = 6;
const CHECKS_PER_TIMEOUT = 4;
const ROS_1: Delivery = { cbor: true, queued: true };
/**
 * Tried in turn while nothing comes, since no bridge says why: before 2.0.0 its CBOR is broken, and a
 * best-effort publisher does not match a reliable subscription.
 */
const ROS_2: readonly Delivery[] = [{ cbor: true, reliable: true }, {}];
/** Seconds that the first of them is given at first. */
const FIRST_TRY = 3;
const RATE_REMEDY =
  'Give the true format with --pcm, or correct it on the robot, and check that the network keeps up.';

/** Seconds since the Unix epoch, on a clock that is never set. */
const steadyNow = (): number => (performance.timeOrigin + performance.now()) / 1000;
/** Microseconds by which the system's clock has been set since this process began. */
const clockStep = (): number => Math.round(now() / 1000 - steadyNow() * 1000) * 1000;

/** Puts a robot's audio topic on the bus, over one connection after another. */
export class AudioFeed {
  /** Whether any audio has been published. */
  hasHeard = false;
  /** Whether the robot has shown itself to run ROS 2. */
  isRos2 = false;
  /** Why there is no good audio, until there is. */
  problem: string | undefined;
  readonly #component: RosComponent;
  readonly #onFault: (error: unknown) => void;
  readonly #topic: string | undefined;
  readonly #pcm: RawFormat | undefined;
  readonly #channels: ChannelChoice;
  #audio: RosAudio | undefined;
  /** The topic that was last heard, which is kept to when others appear. */
  #heard: string | undefined;
  /** The last AudioInfo of each topic, since it may be published only once. */
  readonly #infos = new Map<string | undefined, unknown>();
  #source: AudioTopic | undefined;
  #isRos1 = false;
  /** How many subscriptions on this connection have brought nothing. */
  #failures = 0;
  #isSilent = false;
  #rateCheck: RateCheck | undefined;
  #markedAt = -Infinity;

  /** `onFault` is told why there is no audio. */
  constructor(component: RosComponent, onFault: (error: unknown) => void) {
    const { topic, pcm, useChannels } = component.options;
    this.#component = component;
    this.#onFault = onFault;
    this.#topic = topic ? rosName(topic, '--topic') : undefined;
    this.#pcm = pcm ? parsePcm(pcm) : undefined;
    this.#channels = parseChannels(useChannels);
  }

  /** The coordinate frame that the audio names. */
  get frame(): string | undefined {
    return this.#audio?.frame;
  }

  /** A capture time on the robot's clock. Both are in microseconds. */
  robotTime(createTime: number): number {
    const offset = this.#audio?.robotClock.offset ?? 0;
    return Math.max(0, Math.round(createTime - (offset === 0 ? 0 : offset * 1e6 + clockStep())));
  }

  /** Returns when the connection has closed, and the stream on the bus is ended. */
  async follow(bridge: BridgeConnection): Promise<void> {
    const { signal } = bridge;
    const retry = { signal, pause: SEARCH_PAUSE_MS, onFailure: this.#onFault };
    const infoTopics = new Set<string>();
    this.#failures = 0;
    while (!signal.aborted) {
      const source = await keepTrying(() => this.#find(bridge), retry);
      if (!source) return;
      const { info } = source;
      // A subscription that has brought nothing may have been made before its publisher existed.
      if (info !== undefined && !(infoTopics.has(info) && this.#infos.has(info))) {
        infoTopics.add(info);
        bridge.unsubscribe(info);
        bridge.subscribe(info, source.type ? INFO_TYPE : undefined, {}, (message) =>
          this.#describe(info, message),
        );
      }
      await this.#listen(bridge, source);
    }
  }

  async #find(bridge: BridgeConnection): Promise<AudioTopic> {
    const known = this.#topic ?? this.#heard;
    const all = await listTopics(bridge).catch((error) => {
      if (known === undefined || bridge.signal.aborted) throw error;
    });
    if (!all) return { name: known as string, type: '', info: `${known?.replace(/_stamped$/, '')}_info` };
    this.isRos2 = all.some(({ type }) => type.includes('/msg/'));
    this.#isRos1 = all.length > 0 && !this.isRos2;
    return chooseTopic(all, this.#topic ?? all.find(({ name }) => name === known)?.name);
  }

  #describe(topic: string, info: unknown): void {
    this.#infos.set(topic, info);
    if (topic === this.#source?.info) this.#audio?.describe(info);
  }

  /** Ends when the topic falls silent: a publisher that comes back may need a subscription of another kind. */
  async #listen(bridge: BridgeConnection, source: AudioTopic): Promise<void> {
    const { options, output, warn } = this.#component;
    const audio = await RosAudio.open({
      topic: source.name,
      pcm: this.#pcm,
      infoWait: source.info === undefined ? 0 : INFO_WAIT,
      warn: (code, message) => warn(code, message, { code }),
    });
    this.#source = source;
    if (this.#infos.has(source.info)) audio.describe(this.#infos.get(source.info));
    let quietChecks = 0;
    let isFirst = true;
    let hasMessages = false;
    this.#rateCheck = undefined;
    const pass = (decode: () => TimedBlock[]): void => {
      try {
        for (const captured of decode()) {
          this.#publish(captured, source, isFirst);
          isFirst = false;
        }
      } catch (error) {
        this.#onFault(error);
      }
    };
    this.#audio = audio;
    const delivery = this.#isRos1 ? ROS_1 : ROS_2[this.#failures % ROS_2.length];
    const isTrial = (): boolean => !this.#isRos1 && this.#failures === 0 && !hasMessages && !this.#isSilent;
    bridge.subscribe(source.name, source.type || undefined, delivery, (message) => {
      quietChecks = 0;
      hasMessages = true;
      pass(() => audio.push(message, steadyNow()));
    });
    while (quietChecks++ <= CHECKS_PER_TIMEOUT && !bridge.signal.aborted) {
      const seconds = isTrial() ? Math.min(options.timeout, FIRST_TRY) : options.timeout;
      await delay((seconds * 1000) / CHECKS_PER_TIMEOUT, bridge.signal);
    }
    bridge.unsubscribe(source.name);
    pass(() => audio.flush());
    audio.close();
    await output.end();
    if (!bridge.signal.aborted && !isTrial()) this.#reportSilence(source);
    if (!hasMessages) this.#failures++;
  }

  #publish({ block, bits, createTime }: TimedBlock, { name, type }: AudioTopic, isFirst: boolean): void {
    const { output, log, warn } = this.#component;
    const chosen = pickChannels(block, this.#channels, name);
    if (isFirst)
      log.info(`hearing ${name}${type && ` (${type})`}: ${block.rate} Hz, ${block.channels} channel(s)`);
    this.hasHeard = true;
    this.#heard = name;
    this.#isSilent = false;
    const rateFault = this.#checkRate(block, name);
    // The informer is live, so nothing piles up behind this.
    output
      .publish(chosen, { createTime: createTime + clockStep(), bits, rateFault })
      .catch((error) => warn('publish', messageOf(error), { code: codeOf(error) }));
  }

  /** An AudioInfo or --pcm may be wrong. Gives the warning for the bus, once a second. */
  #checkRate(block: AudioBlock, topic: string): string | undefined {
    const time = steadyNow();
    if (this.#rateCheck?.rate !== block.rate) this.#rateCheck = new RateCheck(block.rate, 'pipe');
    this.#rateCheck.arrived(frameCount(block), time, block.rate);
    const rate = this.#rateCheck.fault?.rate;
    this.problem = rate ? `On ${topic}: ${rateOffClock(block.rate, rate, RATE_REMEDY).message}` : undefined;
    if (!this.problem || time - this.#markedAt < 1) return undefined;
    this.#markedAt = time;
    this.#component.warn('rate', this.problem, { code: 'SIGNAL_FAULT', kind: 'rate', channels: [], rate });
    return this.problem;
  }

  #reportSilence({ name, type }: AudioTopic): void {
    const { log, options } = this.#component;
    this.problem =
      `No audio has come on ${name} for ${options.timeout} s. Check on the robot that it is published, with "` +
      `${this.isRos2 ? 'ros2 topic' : 'rostopic'} hz ${name}". If it is, start rosbridge in a shell that has ` +
      `sourced the package of ${type || 'its type'}, and look at the bridge's log and its topics_glob.`;
    if (!this.#isSilent) log.warn({ code: 'ROS_SILENT' }, this.problem);
    this.#isSilent = true;
  }
}
