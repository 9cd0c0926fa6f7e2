import { openAudioFile } from '../audio/file.js';
import type { IntakeOptions } from '../audio/intake/intake.js';
import type { AudioBlock, Sound } from '../audio/sound.js';
import { Sensitivity, type SensitivityInput } from './decide/sensitivity.js';
import { type Loudness, levelAndCount } from './dsp/strokes.js';
import type { DetectorOptions } from './find/energy/detector.js';
import type { MicrophoneArray } from './locate/array.js';
import { type SoundDirection, soundDirection } from './locate/sound-direction.js';
import type { Model } from './model/model.js';
import type { Classification } from './name/classification.js';
import { Recognizer } from './recognizer.js';

/** A sound in a recording. Times are in seconds from its start. */
export interface RecognizedEvent extends Classification, Loudness, SoundDirection {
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
  const recognizer = Recognizer.of(model, { useChannels, onFault, array, sensitivity, detector });
  for await (const named of recognizer.hear(await blocksOf(audio))) {
    const { sound, start, onset, offset, finding, classification, bearing } = named;
    if (named.early) continue;
    const [from, to] = [onset, offset].map((time) => Math.round((time - start) * sound.rate));
    const loudness = finding?.loudness ?? levelAndCount(sound, from, to);
    yield { onset, offset, ...classification, ...loudness, ...soundDirection(bearing) };
  }
}
