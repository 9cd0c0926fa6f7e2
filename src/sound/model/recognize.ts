import { openAudioFile } from '../../audio/file.js';
import type { IntakeOptions } from '../../audio/intake/intake.js';
import type { AudioBlock, Sound } from '../../audio/sound.js';
import { Sensitivity, type SensitivityInput } from '../decide/sensitivity.js';
import { Detector, type DetectorOptions, type Segment, type Segmenter } from '../find/energy/detector.js';
import { FixedWindows } from '../find/fixed-windows.js';
import { RoomListener } from '../find/onset/listener.js';
import { StreamSegmenter } from '../find/stream-segmenter.js';
import type { MicrophoneArray } from '../locate/array.js';
import { DirectionHistory } from '../locate/history.js';
import { type SoundDirection, soundDirection } from '../locate/sound-direction.js';
import type { Recipe } from '../recipe/types.js';
import type { Classification } from './classification.js';
import type { Model } from './model.js';

/** A sound in a recording. Times are in seconds from its start. */
export interface RecognizedEvent extends Classification, SoundDirection {
  /** When the sound begins. */
  onset: number;
  /** When it ends. */
  offset: number;
}

/** How sounds are found in a recording. */
export interface RecognizeOptions extends DetectorOptions, IntakeOptions {
  /** The microphones that made the recording. With them, each sound gets its direction. */
  array?: MicrophoneArray;
  /** The higher, the fewer sounds are missed and the more false alarms are raised. */
  sensitivity?: SensitivityInput;
}

/** What cuts a stream for a model, or for a bare recipe: its network, its fixed windows, or else a detector. */
export function segmenterFor(
  source: Model | { recipe?: Recipe },
  detector: DetectorOptions = {},
  sensitivity = new Sensitivity(),
): (rate: number) => Segmenter {
  if ('room' in source && source.room) {
    const model = {
      room: source.room,
      labels: source.labels,
      classify: (sound: Sound) => source.classify(sound),
    };
    return (rate) => new RoomListener(rate, model, sensitivity);
  }
  const windows = source.recipe?.windows;
  return (rate) => (windows ? new FixedWindows(rate, windows) : new Detector(rate, detector));
}

/** @internal */
export const nameOf = ({ named, sound }: Segment, model: Model, sensitivity: Sensitivity): Classification =>
  named?.classification ?? sensitivity.applyTo(model.classify(sound));

type Audio = string | Sound | Iterable<AudioBlock> | AsyncIterable<AudioBlock>;

async function blocksOf(audio: Audio): Promise<Iterable<AudioBlock> | AsyncIterable<AudioBlock>> {
  if (typeof audio === 'string') return (await openAudioFile(audio)).blocks();
  return 'samples' in audio ? [{ channels: 1, ...audio }] : audio;
}

/**
 * Finds and names every sound in an audio file, a sound or a stream of blocks, in constant memory. With an
 * `array`, it listens to that array's microphones, and gives each sound its direction. Sounds come as they end,
 * and those of a room model may overlap.
 */
export async function* recognize(
  model: Model,
  audio: Audio,
  { useChannels, onFault, array, sensitivity: given, ...detector }: RecognizeOptions = {},
): AsyncGenerator<RecognizedEvent> {
  const sensitivity = new Sensitivity().set(given, model.labels);
  const directions = array && new DirectionHistory(array, useChannels);
  const stream = new StreamSegmenter({
    segmenter: segmenterFor(model, detector, sensitivity),
    useChannels,
    onFault,
    channelsIn: directions?.channelsIn,
    lends: true,
  });
  const blocks = await blocksOf(audio);
  for await (const segment of stream.segments(directions?.listen(blocks) ?? blocks)) {
    const { onset, offset, named } = segment;
    const direction = soundDirection(directions?.directionOfSegment(segment));
    if (!named?.early) yield { onset, offset, ...nameOf(segment, model, sensitivity), ...direction };
  }
}
