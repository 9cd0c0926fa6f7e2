import type { Gap } from '../../audio/gaps/gap-tracker.js';
import { type ChannelChoice, chosenChannels, parseChannels } from '../../audio/intake/channel-choice.js';
import { checkedFunction } from '../../checks.js';
import type { EventInput } from '../../component/event-input.js';
import type { OptionSpecs, OptionValues } from '../../component/options.js';
import type { BusEvent } from '../../event/event.js';
import { JobQueue } from '../../schedule.js';
import { channelsOf, type MicrophoneArray } from '../../sound/locate/array.js';
import { MARKS } from '../scopes.js';
import { AudioStreams } from './audio-streams.js';
import { BlockFollower, type StreamHandler } from './blocks.js';
import type { Follow, Stream } from './follower.js';
import { checkAudio } from './health.js';
import { pauseMethods } from './pause.js';
import type { ChannelsIn } from './stream-watch.js';

export const STREAM_OPTIONS = {
  useChannels: {
    type: 'string',
    value: 'list',
    help: 'the channels to use, counted from 0, such as 0-3,5 (default: all)',
  },
  idleTimeout: {
    type: 'number',
    value: 'seconds',
    help: 'close an open sound when its stream has sent nothing for this long',
    min: 0.1,
    max: 3600,
    // Longer than the 2 s for which a stuck listener can hold up a publisher.
    default: 3,
  },
  maxSources: { type: 'integer', help: 'the most streams to follow at once', min: 1, default: 1000 },
  occasional: { type: 'boolean', help: 'audio comes only now and then, so it is well without any' },
} as const satisfies OptionSpecs;

const TICK_MS = 100;

function describeGap({ reason, lost, duration, format }: Gap): string {
  if (reason === 'format') return `its format changed to ${format.rate} Hz, ${format.channels} channel(s)`;
  const seconds = `${duration.toFixed(3)} s`;
  return reason === 'lost'
    ? `${lost} chunk(s) are missing, ${seconds}`
    : `its capture time jumped by ${seconds}`;
}

/** The audio of any number of streams. It gives its component the methods `pause`, `resume` and `paused`. */
export class AudioInput {
  /** Streams on and below this scope are heard. */
  readonly scope: string;
  /** The channels that `--use-channels` names, if it is given. */
  readonly useChannels: ChannelChoice;
  readonly #events: EventInput;
  readonly #follows: Follow[] = [];
  readonly #streams: AudioStreams;
  #array: MicrophoneArray | undefined;
  readonly #jobs = new JobQueue();
  readonly #preparations: Promise<void>[] = [];
  #caughtUp = false;
  #ticker: NodeJS.Timeout | undefined;

  /** @internal */
  constructor(events: EventInput) {
    const { log, warn, options } = events.component;
    this.scope = events.scope;
    this.useChannels = parseChannels((options as OptionValues<typeof STREAM_OPTIONS>).useChannels);
    this.#events = events;
    this.#streams = new AudioStreams({
      ...(options as OptionValues<typeof STREAM_OPTIONS>),
      follows: this.#follows,
      channelsIn: (format) => this.#channelsIn(format.channels),
      missing: () => events.missing,
      onChange: (scope, change) => log.info({ scope }, `the audio on ${scope} ${change}`),
      onFailure: (scope, error) => events.reject(scope, error),
      onGap: (scope, gap) => {
        const { reason, lost, duration } = gap;
        const message = `A gap in the audio on ${scope}: ${describeGap(gap)}.`;
        warn(`${reason} ${scope}`, message, { code: 'AUDIO_GAP', scope, reason, lost, duration });
      },
    });
  }

  /**
   * Calls `begin` for each new stream. It returns what handles that stream: a StreamHandler, or only its
   * `push`. What a handler throws is logged, and the next block is still handed over. With `array`,
   * the component's health covers that array's channels, and whether they can tell a direction.
   */
  onStream(
    begin: (stream: Stream) => StreamHandler | StreamHandler['push'],
    { array }: { array?: MicrophoneArray } = {},
  ): void {
    checkedFunction(begin, 'The handler of onStream()');
    this.follow((stream) => new BlockFollower(begin(stream), this.useChannels), array);
  }

  /** @internal Followers get each block in the order in which they were added. */
  protected follow(follow: Follow, array?: MicrophoneArray): void {
    this.#array ??= array;
    if (this.#follows.push(follow) > 1) return;
    const { component } = this.#events;
    const { occasional } = component.options as OptionValues<typeof STREAM_OPTIONS>;
    checkAudio(component.health, this.scope, this.#streams, occasional);
    const setPaused = (paused: boolean): Promise<void> =>
      this.#events.inTurn(() => void this.#jobs.run(() => this.#streams.setPaused(paused)));
    this.#events.consume({
      begin: () => {
        this.#ticker = setInterval(() => this.#tick(), TICK_MS).unref();
      },
      take: (event) => this.#take(event),
      settle: () => Promise.all([...this.#preparations, this.#jobs.settled]),
      finish: () => {
        clearInterval(this.#ticker);
        return this.restart();
      },
      methods: pauseMethods(setPaused, component),
    });
  }

  /** @internal `work` is done before any audio is taken. */
  protected prepare(work: () => Promise<void>): void {
    // A failure stops the component once it opens its input.
    this.#preparations.push(this.#jobs.run(work));
  }

  /** @internal Closes all that is open. Streams go on with new followers. */
  protected restart(): Promise<void> {
    return this.#jobs.run(() => this.#streams.endAll());
  }

  #channelsIn(total: number): ReturnType<ChannelsIn> {
    try {
      if (this.#array) return { channels: channelsOf(this.#array, total, this.useChannels), isArray: true };
      return { channels: chosenChannels(this.useChannels, total, 'The stream') };
    } catch {
      // The followers say why they cannot hear it, or hear it whole.
      return { channels: chosenChannels(undefined, total, 'The stream') };
    }
  }

  #take(event: BusEvent<Uint8Array>): Promise<void> | undefined {
    this.#caughtUp ||= this.#events.pending === 0;
    // A detector's segment repeats audio that has been heard already.
    if (MARKS.onset in event.userInfos) return undefined;
    return this.#jobs.run(() => this.#streams.push(event, this.#events.originOf(event)));
  }

  /**
   * Silence is counted in ticks, not on a clock, and only while chunks could have been taken: time spent
   * computing, frozen, held back by a listener or away from the bus says nothing about a source.
   */
  #tick(): void {
    const listening = this.#caughtUp || (this.#events.pending === 0 && this.#jobs.length === 0);
    this.#caughtUp = false;
    if (listening && this.#events.connected) void this.#jobs.run(() => this.#streams.wait(TICK_MS));
  }
}
