import { describeValue, InputError } from '../../errors.js';
import { type AudioBlock, frameCount, MAX_CHANNELS } from '../sound.js';

/** The channels to listen to, counted from 0. All of them if undefined. */
export type ChannelChoice = readonly number[] | undefined;

/** Reads a list such as `0-3,5`. The order is kept. */
export function parseChannels(text: string | undefined): ChannelChoice {
  if (text === undefined) return undefined;
  const parts = String(text)
    .trim()
    .replace(/\s*[-–]\s*/g, '-')
    .split(/\s*[,;]\s*|\s+/);
  const channels = parts.flatMap((part) => {
    const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    const [first, last] = [Number(from), Number(to)];
    if (first <= last && last < MAX_CHANNELS)
      return Array.from({ length: last - first + 1 }, (_, index) => first + index);
    throw new InputError(
      `${describeValue(text)} is not a list of channels. Give numbers from 0 to ${MAX_CHANNELS - 1} and rising ranges, as in 0-3,5.`,
    );
  });
  checkChoice(channels);
  return channels;
}

/** The opposite of `parseChannels`. */
export function formatChannels(channels: readonly number[]): string {
  return channels
    .map((channel, index) => {
      const follows = channels[index - 1] === channel - 1;
      if (!follows) return `${index === 0 ? '' : ','}${channel}`;
      return channels[index + 1] === channel + 1 ? '' : `-${channel}`;
    })
    .join('');
}

/** Refuses a choice that no audio could meet. */
export function checkChoice(choice: ChannelChoice): void {
  if (choice === undefined) return;
  const isChannel = (channel: number): boolean => Number.isInteger(channel) && channel >= 0;
  if (!Array.isArray(choice) || choice.length === 0 || !choice.every(isChannel)) {
    throw new InputError('The channels to use must be a list of whole numbers from 0 up, such as [0, 1, 2].');
  }
  const twice = choice.find((channel, index) => choice.indexOf(channel) < index);
  if (twice !== undefined) throw new InputError(`Channel ${twice} is chosen twice. Name each channel once.`);
}

/** The chosen ones of `count` channels. `subject` begins the message if one is not there. */
export function chosenChannels(choice: ChannelChoice, count: number, subject: string): readonly number[] {
  checkChoice(choice);
  const all = Array.from({ length: count }, (_, channel) => channel);
  const absent = choice?.find((channel) => channel >= count);
  if (absent === undefined) return choice ?? all;
  throw new InputError(
    `${subject} has no channel ${absent}: it has ${count}, counted from 0. Give --use-channels ${count > 1 ? 'from ' : ''}${formatChannels(all)}, or leave it out.`,
  );
}

/** The chosen channels of a block, with their samples unchanged. */
export function pickChannels(block: AudioBlock, choice: ChannelChoice, subject: string): AudioBlock {
  if (choice === undefined) return block;
  const chosen = chosenChannels(choice, block.channels, subject);
  const samples = new Float32Array(frameCount(block) * chosen.length);
  for (let to = 0, from = 0; to < samples.length; from += block.channels) {
    for (let index = 0; index < chosen.length; index++) samples[to++] = block.samples[from + chosen[index]];
  }
  return { samples, rate: block.rate, channels: chosen.length };
}
