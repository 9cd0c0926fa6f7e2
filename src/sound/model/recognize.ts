import { openAudioFile } from '../../audio/file.js';
import type { IntakeOptions } from '../../audio/intake/intake.js';
import type { AudioBlock, Sound } from '../../audio/sound.js';
import { Detector, type DetectorOptions, type Segmenter } from '../detect/detector.js';
import { FixedWindows } from '../detect/fixed-windows.js';
import { StreamSegmenter } from '../detect/stream-segmenter.js';
import type { MicrophoneArray } from '../locate/array.js';
import { DirectionHistory } from '../locate/history.js';
import { type SoundDirection, soundDirection } from '../locate/sound-direction.js';
import type { Recipe } from '../recipe/types.js';
import type { Classification } from './classification.js';
import type { Model } from './model.js';

/** A sound in a recording. Times are in seconds from its start. */
export interface RecognizedEvent extends Classification, SoundDirection {
  onset: number;
  offset: number;
}

/** What cuts a stream for a recipe: its fixed windows if it has any, or else a detector with these options. */
export function segmenterFor(
  { windows }: Pick<Recipe, 'windows'>,
  detector: DetectorOptions = {},
): (rate: number) => Segmenter {
  return (rate) => (windows ? new FixedWindows(rate, windows) : new Detector(rate, detector));
}

type Audio = string | Sound | Iterable<AudioBlock> | AsyncIterable<AudioBlock>;

async function blocksOf(audio: Audio): Promise<Iterable<AudioBlock> | AsyncIterable<AudioBlock>> {
  if (typeof audio === 'string') return (await openAudioFile(audio)).blocks();
  return 'samples' in audio ? [{ channels: 1, ...audio }] : audio;
}

/**
 * Finds and names every sound in an audio file, a sound or a stream of blocks, in constant memory. With an
 * `array`, it listens to that array's microphones, and gives each sound its direction.
 */
export async function* recognize(
  model: Model,
  audio: Audio,
  {
    useChannels,
    onFault,
    array,
    ...detector
  }: DetectorOptions & IntakeOptions & { array?: MicrophoneArray } = {},
): AsyncGenerator<RecognizedEvent> {
  const directions = array && new DirectionHistory(array, useChannels);
  const stream = new StreamSegmenter({
    segmenter: segmenterFor(model.recipe, detector),
    useChannels,
    onFault,
    channelsIn: directions?.channelsIn,
  });
  const blocks = await blocksOf(audio);
  for await (const { sound, onset, offset } of stream.segments(directions?.listen(blocks) ?? blocks)) {
    yield {
      onset,
      offset,
      ...model.classify(sound),
      ...soundDirection(directions?.directionOf(onset, offset)),
    };
  }
}
