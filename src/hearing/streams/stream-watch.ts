import { rateOffClock, type SignalFault } from '../../audio/intake/faults.js';
import { RateMeter } from '../../audio/intake/rate-meter.js';
import { Tally } from '../../audio/intake/tally.js';
import { type AudioFormat, frameCount } from '../../audio/sound.js';
import type { Arrival } from './follower.js';

/** The channels that a component listens to in audio of a format. */
export type ChannelsIn = (format: AudioFormat) => { channels: readonly number[]; isArray?: boolean };

/** Seconds of audio that are judged together. */
const PERIOD = 2;
/** Seconds by which capture times may be off from this machine's clock. */
const BELIEVABLE = 60;
const UNITS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
] as const;

function describeOffset(seconds: number): string {
  const size = Math.abs(seconds);
  const [unit, length] = UNITS.find(([, length]) => size >= 2 * length) ?? ['seconds', 1];
  return `${Math.round(size / length)} ${unit} ${seconds < 0 ? 'behind' : 'ahead of'}`;
}

/** Judges one stream's signal and clock as they are now, whatever its component does with the audio. */
export class StreamWatch {
  /** Those of the last period. */
  faults: SignalFault[] = [];
  /** Of the loudest channel in the last period, in dB of full scale. */
  level: number | undefined;
  readonly #channelsIn: ChannelsIn;
  #meter = new RateMeter();
  #period: Tally | undefined;
  #lastFrames = 0;
  /** The least since the last jump, in seconds. Queues and a quick player only add to it. */
  #clockOffset: number | undefined;

  constructor(channelsIn: ChannelsIn) {
    this.#channelsIn = channelsIn;
  }

  get clockProblem(): string | undefined {
    if (!this.#clockOffset || Math.abs(this.#clockOffset) <= BELIEVABLE) return undefined;
    return `Its capture times are ${describeOffset(this.#clockOffset)} this machine's clock, so its sounds get the wrong times. Set the clocks of both machines, as with NTP.`;
  }

  /** `offset` is the block's capture time less the time of its arrival, in seconds. */
  push({ block, timing: { time = 0, lost = 0 }, gap }: Arrival, offset: number): void {
    if (gap?.reason === 'time' || Math.abs(offset) < Math.abs(this.#clockOffset ?? Infinity))
      this.#clockOffset = offset;
    if (gap?.reason === 'format') [this.#meter, this.#period] = [new RateMeter(), undefined];
    this.#meter.arrived(this.#lastFrames * (1 + lost), time);
    this.#lastFrames = frameCount(block);
    if (!this.#period) {
      const { channels, isArray } = this.#channelsIn(block);
      this.#period = new Tally(channels, isArray);
    }
    const period = this.#period;
    period.glance(block);
    period.glanceAtDevice(block);
    if (period.frames < PERIOD * block.rate) return;
    const measured = this.#meter.liveDisagreement(block.rate);
    this.faults = [...period.faults(), ...(measured ? [rateOffClock(block.rate, measured.rate)] : [])];
    this.level = Math.max(...period.levels.map(({ rms }) => rms));
    this.#period = undefined;
  }
}
