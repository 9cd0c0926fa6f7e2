import { type AudioBlock, type AudioFormat, checkFormat, frameCount } from '../sound.js';
import { type ChannelChoice, chosenChannels } from './channel-choice.js';
import { ChannelConditioner, type Reading } from './conditioner.js';
import { CutFiller } from './cuts.js';
import { cuts, rateOffClock, type SignalFault } from './faults.js';
import { ChannelMixer } from './mixer.js';
import { RateMeter } from './rate-meter.js';
import { type ChannelLevel, Tally } from './tally.js';

/** How audio is taken in, wherever that happens. */
export interface IntakeOptions {
  /** The channels to listen to, counted from 0. The default is all. */
  useChannels?: ChannelChoice;
  /** Takes what is wrong with the signal: for a file at its end, and for a live stream as it shows. */
  onFault?: (fault: SignalFault) => void;
}

export interface AudioIntakeOptions extends IntakeOptions {
  /** Begins the message if the audio is refused. */
  subject?: string;
  /** Seconds at the start that are looked at before any of them is given out. */
  preview?: number;
  /** The channels are an array's microphones, in their order. */
  isArray?: boolean;
  /** It is one sound and no stream, so a silence in it is no cut. */
  isClip?: boolean;
}

/** Seconds of a live stream that are judged together. */
const PERIOD = 2;

const keyOf = ({ kind, channels }: SignalFault): string => `${kind} ${channels}`;

/**
 * Where audio of one format comes in, from a file or live. It gives the chosen channels as mono, without
 * offsets, dropouts, cuts or cancelling, and finds what is wrong with them. Clean audio comes out as exactly the
 * mean of its channels. The samples do not depend on how the audio is cut into blocks.
 */
export class AudioIntake {
  readonly format: AudioFormat;
  readonly #channels: readonly number[];
  readonly #conditioner: ChannelConditioner;
  readonly #mixer: ChannelMixer;
  readonly #filler: CutFiller | undefined;
  readonly #isArray: boolean;
  readonly #onFault: IntakeOptions['onFault'];
  readonly #meter = new RateMeter();
  readonly #whole: Tally;
  #period: Tally;
  #ended: Tally[] = [];
  /** Of the slices that are yet to be mixed. */
  readonly #powers: number[] = [];
  #current: SignalFault[] = [];
  /** The totals of the counted faults when they were last reported. */
  readonly #totals = new Map<SignalFault['kind'], number>();
  #lastFrames = 0;

  constructor({ rate, channels }: AudioFormat, options: AudioIntakeOptions = {}) {
    const { useChannels, subject = 'The stream', preview, onFault, isArray = false, isClip } = options;
    this.format = { rate, channels };
    checkFormat(this.format, subject);
    this.#channels = chosenChannels(useChannels, channels, subject);
    const onSlice = (readings: Reading[], frames: number): void => this.#note(readings, frames);
    this.#conditioner = new ChannelConditioner(rate, this.#channels, { preview, onSlice });
    this.#mixer = new ChannelMixer(rate, this.#channels.length, preview);
    this.#onFault = onFault;
    this.#filler = isClip ? undefined : new CutFiller(rate);
    this.#isArray = isArray;
    this.#whole = new Tally(this.#channels, isArray);
    this.#period = new Tally(this.#channels, isArray);
  }

  /** Of all the audio so far. */
  get levels(): ChannelLevel[] {
    return this.#whole.levels;
  }

  /** Of all the audio so far, taken as one recording: a pause in it is no fault. */
  get faults(): SignalFault[] {
    const count = this.#filler?.count;
    return [
      ...this.#whole.faults(this.#mixer.inverted),
      ...(count ? [cuts([...this.#channels], count)] : []),
    ];
  }

  /** The lasting faults of the last two seconds that were judged. Those with a count are not among them. */
  get currentFaults(): readonly SignalFault[] {
    return this.#current;
  }

  accepts({ rate, channels }: AudioFormat): boolean {
    return rate === this.format.rate && channels === this.format.channels;
  }

  /**
   * The mono samples that are ready; see `ChannelConditioner` for how late they can be, and for `reusesMemory`. `time` is the capture
   * time of the block in seconds, against which the rate is checked.
   */
  push(block: AudioBlock, time?: number, reusesMemory = false): Float32Array {
    const frames = frameCount(block);
    if (time !== undefined) this.#meter.arrived(this.#lastFrames, time);
    this.#lastFrames = frames;
    this.#whole.glanceAtDevice(block);
    this.#period.glanceAtDevice(block);
    return this.#mix(this.#conditioner.push(block, reusesMemory));
  }

  /** The samples that were held back. More blocks may follow, as after a gap. */
  flush(): Float32Array {
    const rest = this.#mix(this.#conditioner.flush());
    // The last moments are too short to be called silent.
    const late = this.faults.filter(({ kind }) => kind === 'inverted-channel');
    this.#report([...this.#current.filter(({ kind }) => kind !== 'inverted-channel'), ...late]);
    return rest;
  }

  #note(readings: Reading[], frames: number): void {
    this.#powers.push(readings.reduce((sum, { variance }) => sum + variance, 0) / readings.length);
    this.#whole.add(readings, frames);
    this.#period.add(readings, frames);
    if (this.#period.frames < PERIOD * this.format.rate) return;
    this.#ended.push(this.#period);
    this.#period = new Tally(this.#channels, this.#isArray);
  }

  #mix(channels: Float32Array[]): Float32Array {
    const mono = this.#mixer.mix(channels);
    this.#filler?.fill(mono, this.#powers);
    this.#powers.length = 0;
    if (this.#ended.length > 0) for (const period of this.#ended.splice(0)) this.#judge(period);
    return mono;
  }

  #judge(period: Tally): void {
    const { rate } = this.format;
    const measured = this.#meter.liveDisagreement(rate);
    const lasting = period.faults(this.#mixer.inverted).filter(({ count }) => count === undefined);
    this.#report(measured ? [...lasting, rateOffClock(rate, measured.rate)] : lasting);
  }

  /** A lasting fault is news when it begins, and a counted one whenever its total has grown. */
  #report(lasting: SignalFault[]): void {
    const known = this.#current.map(keyOf);
    this.#current = lasting;
    for (const fault of lasting) if (!known.includes(keyOf(fault))) this.#onFault?.(fault);
    for (const fault of this.faults) {
      if (fault.count === undefined || fault.count === this.#totals.get(fault.kind)) continue;
      this.#totals.set(fault.kind, fault.count);
      this.#onFault?.(fault);
    }
  }
}
