// The entry point `rsb-node/sound`. Nothing here knows of the bus.
export { blockToChunk, type ChunkEncoding, chunkToBlock } from '../audio/chunk.js';
export {
  type AudioFile,
  openAudioFile,
  readSound,
  type TimeRange,
  type WavOptions,
  writeWav,
} from '../audio/file.js';
export type { BlockTiming } from '../audio/gaps/gap-tracker.js';
export type { SignalFault } from '../audio/intake/faults.js';
export type { IntakeOptions } from '../audio/intake/intake.js';
export { resample } from '../audio/resample.js';
export type { AudioBlock, Sound } from '../audio/sound.js';
export { InputError, RsbError } from '../errors.js';
export type { Matrix } from './dsp/matrix.js';
export type { Loudness } from './dsp/strokes.js';
export { readAimcConfig } from './features/auditory/aimcconfig.js';
export { type AuditoryFrame, AuditoryImage, meanAuditoryImage } from './features/auditory/auditory-image.js';
export { auditoryFeatureVector } from './features/auditory/feature-vector.js';
export type { AuditoryParameters } from './features/auditory/parameters.js';
export { FeaturePipeline, type Features } from './features/pipeline.js';
export type { DownloadOptions } from './features/pretrained/download.js';
export type { Extractor, Gram, Processor } from './features/stages.js';
export type { SubWindows } from './features/sub-windows.js';
export { Detector, type DetectorOptions, type Segment, type Segmenter } from './find/energy/detector.js';
export { type FixedWindowOptions, FixedWindows } from './find/fixed-windows.js';
export { StreamSegmenter, type StreamSegmenterOptions } from './find/stream-segmenter.js';
export type { MicrophoneArray } from './locate/array.js';
export { readArray } from './locate/array-file.js';
export type { Bearing, Direction } from './locate/geometry.js';
export { locate, type SourceTrack } from './locate/locate.js';
export { Locator, type LocatorOptions, type SourceUpdate } from './locate/locator.js';
export type { TrackedSource } from './locate/tracker.js';
export { type BuiltInOptions, builtInModel } from './model/built-in.js';
export { ModelFileError, RecipeMismatchError } from './model/errors.js';
export { loadModel } from './model/file.js';
export type { LessonInfo } from './model/lessons/lesson.js';
export type { LessonOptions } from './model/lessons/record.js';
export { Model } from './model/model.js';
export { loadTagger, type Tagger, type TaggerOptions } from './model/tagger.js';
export type { Classification } from './name/classification.js';
export type { Classifier, Example, Fit, HeldOut, TrainingSet, Verdict } from './name/classifier.js';
export { option } from './parts/options.js';
export { readRecipe } from './recipe/file.js';
export { withNetwork } from './recipe/network.js';
export { augmentations, classifiers, extractors, processors } from './recipe/parts.js';
export type { Recipe, RecipeInput, RecipeSettings } from './recipe/types.js';
export { type RecognizedEvent, type RecognizeOptions, recognize } from './recognize.js';
export type { Augmentation, AugmentContext } from './train/augment/augmentation.js';
export {
  type Clip,
  type DatasetOptions,
  type LabelledSound,
  readClip,
  readDataset,
  UnreadableFilesError,
  writeDataset,
} from './train/dataset/dataset.js';
export type { WriteDatasetOptions } from './train/dataset/write.js';
export { type EvaluateOptions, evaluate } from './train/evaluate/evaluate.js';
export type { Evaluation, Prediction } from './train/evaluate/metrics.js';
export type { EventEvaluation } from './train/evaluate/recordings.js';
export type { Progress, TrainingSource, TrainOptions } from './train/options.js';
export { train } from './train/train.js';
