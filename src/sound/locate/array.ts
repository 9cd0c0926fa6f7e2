import { type ChannelChoice, chosenChannels } from '../../audio/intake/channel-choice.js';
import { describeValue, InputError } from '../../errors.js';
import { minus, norm, type Point } from './geometry.js';

/** Azimuths in degrees, counter-clockwise from the first to the second. */
export type Sector = readonly [from: number, to: number];

/** Microphones that record in step. Lengths are metres; x is forward, y left and z up. */
export interface MicrophoneArray {
  /** The position of each, in the order of the channels unless `channels` gives another. */
  microphones: readonly Point[];
  /** The channel of each microphone, counted from 0, if the device has further channels or another order. */
  channels?: readonly number[];
  /** How many channels the device has; without `channels`, the microphones are its first. Audio with one channel a microphone is accepted as well. */
  channelCount?: number;
  /**
   * Whether the microphones lie on a head, which sound must bend around. Left out, it is false, except that
   * a pair as far apart as ears is tried both ways.
   */
  head?: boolean;
  /** How the array is mounted, in degrees: the azimuth that its x axis points to, or yaw, pitch and roll. */
  rotation?: number | readonly [yaw: number, pitch: number, roll: number];
  /** Where no source is reported, after the rotation. */
  mask?: readonly Sector[];
}

const MAX_MICROPHONES = 16;
const MAX_SECTORS = 32;
/** Metres. */
const MIN_SPACING = 0.002;
const MAX_WIDTH = 1;

const areNumbers = (value: unknown, count: number): value is number[] =>
  Array.isArray(value) && value.length === count && value.every(Number.isFinite);

/** Each two microphones, and the metres between them. */
export function pairsOf(
  microphones: readonly Point[],
): { first: number; second: number; distance: number }[] {
  return microphones.flatMap((a, second) =>
    microphones.slice(0, second).map((b, first) => ({ first, second, distance: norm(minus(a, b)) })),
  );
}

function microphonesProblem(microphones: unknown): string | undefined {
  if (!Array.isArray(microphones))
    return 'it has no list of microphones. Write {"microphones": [[x, y, z], ...]}, in metres.';
  if (microphones.length < 2 || microphones.length > MAX_MICROPHONES)
    return `it has ${microphones.length} microphone(s). Give from 2 to ${MAX_MICROPHONES}.`;
  const odd = microphones.findIndex((point) => !areNumbers(point, 3));
  if (odd >= 0)
    return `microphone ${odd} is not three numbers. Write it as [x, y, z], in metres, such as [0.032, 0, 0].`;
  const pairs = pairsOf(microphones).sort((a, b) => a.distance - b.distance);
  const [{ first, second, distance }, width] = [pairs[0], pairs[pairs.length - 1].distance];
  if (width > MAX_WIDTH)
    return `it is ${Number(width.toPrecision(3))} m wide, and the limit is ${MAX_WIDTH} m. Positions are in metres: divide millimetres by 1000, or centimetres by 100.`;
  if (distance < MIN_SPACING)
    return `microphones ${first} and ${second} are in the same place, or less than ${1000 * MIN_SPACING} mm apart. Give each its own position, in metres.`;
  return undefined;
}

function settingsProblem({
  microphones,
  channels,
  channelCount,
  head,
  rotation,
  mask,
}: MicrophoneArray): string | undefined {
  const isChannel = (channel: number): boolean => Number.isInteger(channel) && channel >= 0;
  if (
    channels !== undefined &&
    !(
      areNumbers(channels, microphones.length) &&
      channels.every(isChannel) &&
      new Set(channels).size === channels.length
    )
  )
    return `"channels" must list ${microphones.length} different channels, one for each microphone, counted from 0.`;
  if (
    channelCount !== undefined &&
    !(isChannel(channelCount) && channelCount > Math.max(microphones.length - 1, ...(channels ?? [])))
  )
    return `"channelCount" must be a whole number, no less than the microphones and above each of "channels", which are counted from 0. Correct it or leave it out.`;
  if (head !== undefined && typeof head !== 'boolean')
    return `"head" is ${describeValue(head)}. Give true or false.`;
  if (rotation !== undefined && !Number.isFinite(rotation) && !areNumbers(rotation, 3))
    return '"rotation" must be a number of degrees, or [yaw, pitch, roll].';
  if (
    mask !== undefined &&
    !(Array.isArray(mask) && mask.length <= MAX_SECTORS && mask.every((sector) => areNumbers(sector, 2)))
  )
    return `"mask" must list at most ${MAX_SECTORS} sectors, each as two azimuths, such as [[150, 210]].`;
  return undefined;
}

/** Refuses what cannot be an array. `subject` begins the message. */
export function checkArray(value: unknown, subject = 'The array'): asserts value is MicrophoneArray {
  const array = Object(value);
  const problem = microphonesProblem(array.microphones) ?? settingsProblem(array);
  if (problem) throw new InputError(`${subject} is not usable: ${problem}`);
}

const isRising = (channels: readonly number[]): boolean =>
  channels.every((channel, index) => index === 0 || channel > channels[index - 1]);

/** The channel of each microphone in audio of `total` channels. The array sees only the chosen ones. */
export function channelsOf(array: MicrophoneArray, total: number, choice: ChannelChoice): readonly number[] {
  const { microphones, channelCount } = array;
  const channels = array.channels ?? (channelCount ? microphones.map((_, index) => index) : undefined);
  const chosen = chosenChannels(choice, total, 'The audio');
  const count = chosen.length;
  const least = Math.max(...(channels ?? [])) + 1;
  if (channels && (channelCount ? count === channelCount : count >= least))
    return channels.map((channel) => chosen[channel]);
  if (count === microphones.length) {
    if (!channels || isRising(channels)) return chosen;
    // A plain range says which channels, and leaves their order to the array.
    if (choice && isRising(choice) && channels.every((channel) => choice.includes(channel))) return channels;
    if (choice || channelCount || least > count + 1 || channels.includes(0)) return chosen;
    throw new InputError(
      `The array names channel ${count}, but the audio has only ${count}, counted from 0. If its "channels" are counted from 1, as in ODAS, write [${channels.map((channel) => channel - 1).join(', ')}].`,
    );
  }
  const device = channels ? `, on a device with ${channelCount ?? `at least ${least}`} channels` : '';
  const remedy =
    total >= microphones.length ? 'Choose theirs with --use-channels' : 'Record a channel for each';
  throw new InputError(
    `The audio has ${count} ${choice ? 'chosen ' : ''}channel(s), but the array has ${microphones.length} microphones${device}. ${remedy}, or name another array.`,
  );
}

export function isMasked({ mask = [] }: MicrophoneArray, azimuth: number): boolean {
  const turn = (degrees: number): number => degrees - 360 * Math.floor(degrees / 360);
  return mask.some(([from, to]) => to - from >= 360 || turn(azimuth - from) <= turn(to - from));
}
