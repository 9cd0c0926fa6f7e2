// What can be wrong with a signal, in the words that the commands, the logs and the console share.
import { formatChannels } from './channel-choice.js';

/** Something that is wrong with a signal, such as a dead channel. */
export interface SignalFault {
  /** Unlike the message, it is meant for programs. */
  kind: 'silence' | 'clipping' | 'dead-channel' | 'inverted-channel' | 'dropouts' | 'rate';
  /** The channels that have it, numbered as in the input. */
  channels: number[];
  /** Of dropouts, or of clipped samples. */
  count?: number;
  /** The true rate in Hz, if the stated one is wrong. */
  rate?: number;
  /** Names the fault and its remedy. The wording may change. */
  message: string;
}

const named = (channels: number[]): string =>
  channels.length === 1 ? `Channel ${channels[0]} is` : `Channels ${channels.join(', ')} are`;

export const silence = (channels: number[]): SignalFault => ({
  kind: 'silence',
  channels,
  message:
    'The audio is silent: not even the noise of a room comes in. The microphone may be muted or unplugged, or be another device. Unmute it (alsamixer, F4), or choose another with --device.',
});

export const clipping = (channels: number[], count: number): SignalFault => ({
  kind: 'clipping',
  channels,
  count,
  message: `The audio is clipping: ${count} samples on channel${channels.length > 1 ? 's' : ''} ${channels.join(', ')} were cut off at full scale. Lower the microphone's gain (alsamixer, F4).`,
});

export const deadChannels = (channels: number[], others: number[]): SignalFault => ({
  kind: 'dead-channel',
  channels,
  message: `${named(channels)} dead, while others have a signal. Check the wiring, or listen with --use-channels ${formatChannels(others)}.`,
});

export const invertedChannels = (channels: number[], others: number[]): SignalFault => ({
  kind: 'inverted-channel',
  channels,
  message: `${named(channels)} inverted and would cancel the rest, which is made up for in mixing. Swap the wires, or listen with --use-channels ${formatChannels(others)}.`,
});

export const dropouts = (channels: number[], count: number): SignalFault => ({
  kind: 'dropouts',
  channels,
  count,
  message: `The audio has ${count} dropout${count === 1 ? '' : 's'}, which recognition ignores. Check the cable and the USB port, and whether the recording machine is overloaded.`,
});

/** The device said so, or the stream was found to be at a usual rate, and the rate has been put right. */
export const otherRate = (asked: number, rate: number): SignalFault => ({
  kind: 'rate',
  channels: [],
  rate,
  message: `The device records at ${rate} Hz, not at the ${asked} Hz asked for, so its true rate is used. Give --rate ${rate}, or a device that converts, such as plughw:1.`,
});

export const rateOffClock = (stated: number, rate: number): SignalFault => ({
  kind: 'rate',
  channels: [],
  rate,
  message: `The sample rate disagrees with the clock: audio comes at about ${rate} Hz, but is said to be ${stated} Hz, so pitch and times are wrong. Give the device's own --rate, --channels and --format, and check that the machine keeps up.`,
});
