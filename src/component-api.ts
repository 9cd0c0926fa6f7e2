// The entry point `rsb-node/component`.
export { type ListeningOptions, Microphone, type MicrophoneOptions } from './audio/capture/microphone.js';
export { defineComponent } from './component/definition.js';
export type { HealthChecks } from './component/health/checks.js';
export { type HealthWatch, type HealthWatchOptions, watchHealth } from './component/health/watch.js';
export type { OptionSpec } from './component/options.js';
export type {
  ComponentContext,
  ComponentDefinition,
  Input,
  Origin,
  Output,
  Port,
  Work,
} from './component/types.js';
export type { AudioOutput, BlockOptions } from './hearing/audio-output.js';
export type { SoundInput, SoundOptions } from './hearing/detect/sound-input.js';
export type { DescribedSound, FeatureInput, FeatureOutput } from './hearing/features.js';
export type { Detection, Excerpt, Occurrence } from './hearing/heard.js';
export { arrayOptions, locatorOptions, openArray } from './hearing/locate/options.js';
export type { ModelInUse, RecipeInUse } from './hearing/model/in-use.js';
export { openModel, openRecipe } from './hearing/model/open.js';
export { modelOptions, recipeOptions } from './hearing/model/options.js';
export { Player, type PlayerOptions } from './hearing/player/player.js';
export { inputs, outputs } from './hearing/ports.js';
export type { SoundEventOutput } from './hearing/results.js';
export { SCOPES } from './hearing/scopes.js';
export type { SegmentInput, SegmentOutput } from './hearing/segments.js';
export type { AudioInput } from './hearing/streams/audio-input.js';
export type { AudioGap, StreamHandler } from './hearing/streams/blocks.js';
export type { Stream } from './hearing/streams/follower.js';
export { openTagger, taggerOptions } from './hearing/tagger-options.js';
export { type TestedComponent, testComponent } from './hearing/testing.js';
export { warmUp } from './hearing/warm-up.js';
export { Health, SoundFeatures } from './payload/generated/messages.js';
