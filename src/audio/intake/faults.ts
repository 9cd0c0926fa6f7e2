// What can be wrong with a signal, in the words that the commands, the logs and the console share.
import { formatChannels } from './channel-choice.js';

/** Something that is wrong with a signal, such as a dead channel. */
export interface SignalFault {
  /** Unlike the message, it is meant for programs. */
  kind:
    | 'silence'
    | 'clipping'
    | 'dead-channel'
    | 'inverted-channel'
    | 'dropouts'
    | 'rate'
    | 'cuts'
    | 'noisy-channel'
    | 'copied-channel'
    | 'shifted-channels';
  /** The channels that have it, numbered as in the input. */
  channels: number[];
  /** Of dropouts, cuts or clipped samples. */
  count?: number;
  /** The true rate in Hz, if the stated one is wrong. */
  rate?: number;
  /** Names the fault and its remedy. The wording may change. */
  message: string;
}

/** A cut is over when it is found, so it counts against a component's health for this long after. */
export const CUT_SHOWN_MS = 8000;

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

/** An array needs a channel for each microphone, so it has no `others` to make do with. */
const leaveOut = (others: number[] | undefined): string =>
  others
    ? `listen with --use-channels ${formatChannels(others)}`
    : "leave that microphone out of the array's file";

export const deadChannels = (channels: number[], others?: number[]): SignalFault => ({
  kind: 'dead-channel',
  channels,
  message: `${named(channels)} dead, while others have a signal. Check the wiring${others ? '' : " and that the array's channels are counted from 0"}, or ${leaveOut(others)}.`,
});

export const noisyChannels = (channels: number[], others?: number[]): SignalFault => ({
  kind: 'noisy-channel',
  channels,
  message: `${named(channels)} full of loud noise, which drowns the sounds of the others. Check the wiring and restart the device, or ${leaveOut(others)}.`,
});

export const invertedChannels = (channels: number[], others?: number[]): SignalFault => ({
  kind: 'inverted-channel',
  channels,
  message: `${named(channels)} inverted and would cancel the rest, which is made up for in mixing. Swap the wires, or ${leaveOut(others)}.`,
});

export const copiedChannels = (channels: number[]): SignalFault => ({
  kind: 'copied-channel',
  channels,
  message: `${named(channels)} identical copies, so no direction can be told from them. Record from the array itself (a hw: device) with all its --channels, and with firmware that gives each microphone's own signal.`,
});

export const shiftedChannels = (dead: number[], order: number[]): SignalFault => ({
  kind: 'shifted-channels',
  channels: dead,
  message: `${named(dead)} silent, and the array's microphones seem to be shifted to other channels, so no direction is given. Give --use-channels ${formatChannels(order)}, or restart the device, since a driver may shift them anew at each start.`,
});

export const cuts = (channels: number[], count: number): SignalFault => ({
  kind: 'cuts',
  channels,
  count,
  message: `The audio has cut out to silence ${count === 1 ? 'once' : `${count} times`}, for up to 5 s, in which nothing can be heard. Check the network or the cable between the microphone and this machine.`,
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

export const rateOffClock = (
  stated: number,
  rate: number,
  remedy = "Give the device's own --rate, --channels and --format, and check that the machine keeps up.",
): SignalFault => ({
  kind: 'rate',
  channels: [],
  rate,
  message: `The sample rate disagrees with the clock: audio comes at about ${rate} Hz, but is said to be ${stated} Hz, so pitch and times are wrong. ${remedy}`,
});
