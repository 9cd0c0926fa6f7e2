// The usual inputs and outputs of the hearing pipeline.
import type { EventInput } from '../component/event-input.js';
import type { SpecialPort } from '../component/types.js';
import { SoundChunk, SoundEvent, SoundFeatures } from '../payload/generated/messages.js';
import { type AudioOutput, audioOutput } from './audio-output.js';
import { DETECTOR_OPTIONS } from './detect/options.js';
import { SoundInput } from './detect/sound-input.js';
import { type FeatureInput, type FeatureOutput, featureInput, featureOutput } from './features.js';
import { keepingSegments, keepingSounds } from './missed-sounds.js';
import { onsetOutput, RESULT_OPTIONS, type SoundEventOutput, soundEventOutput } from './results.js';
import { SCOPES } from './scopes.js';
import { type SegmentInput, type SegmentOutput, segmentInput, segmentOutput } from './segments.js';
import { AudioInput, STREAM_OPTIONS } from './streams/audio-input.js';

type NoOptions = Record<never, never>;

const AUDIO = { scope: SCOPES.audio, type: SoundChunk, options: {} };
const SEGMENTS = { scope: SCOPES.segments, type: SoundChunk, options: {} };
const FEATURES = { scope: SCOPES.features, type: SoundFeatures, options: {} };

/** What a component can hear. For another usual scope, write `{ ...inputs.audio, scope: '/mine/' }`. */
export const inputs: {
  /** Blocks of samples, stream by stream. */
  readonly audio: SpecialPort<AudioInput, typeof STREAM_OPTIONS>;
  /** The same audio, cut into sounds by a detector of the component's own. */
  readonly sounds: SpecialPort<SoundInput, typeof DETECTOR_OPTIONS & typeof STREAM_OPTIONS>;
  /** The sounds that a detector or a recognizer has cut. */
  readonly segments: SpecialPort<SegmentInput, NoOptions>;
  /** The sounds that a feature stage has described. */
  readonly features: SpecialPort<FeatureInput, NoOptions>;
  /** The sounds that have been named. */
  readonly soundEvents: { readonly scope: string; readonly type: typeof SoundEvent };
} = {
  audio: { ...AUDIO, options: STREAM_OPTIONS, adapt: (events: EventInput) => new AudioInput(events) },
  sounds: {
    ...AUDIO,
    options: { ...DETECTOR_OPTIONS, ...STREAM_OPTIONS },
    adapt: (events: EventInput) => new SoundInput(events),
  },
  segments: { ...SEGMENTS, adapt: segmentInput },
  features: { ...FEATURES, adapt: featureInput },
  soundEvents: { scope: SCOPES.soundEvents, type: SoundEvent },
};

/** What a component can give to the rest of the pipeline. */
export const outputs: {
  /** Blocks of samples, as a microphone gives them. */
  readonly audio: SpecialPort<AudioOutput, NoOptions>;
  /** The audio of single sounds. */
  readonly segments: SpecialPort<SegmentOutput, NoOptions>;
  /** The features of single sounds. */
  readonly features: SpecialPort<FeatureOutput, NoOptions>;
  /** One SoundEvent for each sound that has ended, and a line on stdout. */
  readonly soundEvents: SpecialPort<SoundEventOutput, typeof RESULT_OPTIONS>;
  /** SoundEvents without a duration, for sounds that have only begun. */
  readonly onsets: SpecialPort<SoundEventOutput, NoOptions>;
} = {
  audio: { ...AUDIO, adapt: audioOutput },
  segments: { ...SEGMENTS, adapt: (output, component) => segmentOutput(keepingSegments(output, component)) },
  features: { ...FEATURES, adapt: featureOutput },
  soundEvents: {
    ...inputs.soundEvents,
    options: RESULT_OPTIONS,
    adapt: (output, component) => soundEventOutput(keepingSounds(output, component), component),
  },
  onsets: { scope: SCOPES.onsets, type: SoundEvent, options: {}, adapt: onsetOutput },
};
