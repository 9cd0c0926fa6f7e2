import { type AudioBlock, joinSamples, type Sound } from '../sound.js';
import { AudioIntake, type IntakeOptions } from './intake.js';

/** Seconds. A clip may be all sound, so it takes more of it than of a stream to tell what is wrong. */
const CLIP_PREVIEW = 10;

/** Takes in a sound that is all at hand, in blocks of one format. There must be at least one. */
export function takeIn(blocks: readonly AudioBlock[], subject: string, options: IntakeOptions = {}): Sound {
  const { useChannels, onFault } = options;
  const intake = new AudioIntake(blocks[0], { useChannels, subject, preview: CLIP_PREVIEW, isClip: true });
  const samples = joinSamples([...blocks.map((block) => intake.push(block)), intake.flush()]);
  if (onFault) for (const fault of intake.faults) onFault(fault);
  return { samples, rate: blocks[0].rate };
}
