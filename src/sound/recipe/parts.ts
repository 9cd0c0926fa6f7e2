// Every part that a recipe can name.

import { auditoryImage } from '../features/extractors/auditory.js';
import { pitch, tonality } from '../features/extractors/harmonic.js';
import { modulation } from '../features/extractors/modulation.js';
import { onnx } from '../features/extractors/onnx.js';
import { fft, melBands, mfcc } from '../features/extractors/spectral.js';
import { attack, envelope, level, periodicity } from '../features/extractors/temporal.js';
import { correlate } from '../features/processors/correlate.js';
import { delta } from '../features/processors/delta.js';
import { pool } from '../features/processors/pool.js';
import { log, normalise } from '../features/processors/scaling.js';
import { gate, merge, weigh } from '../features/processors/selection.js';
import type { Extractor, Processor } from '../features/stages.js';
import { anomaly } from '../name/anomaly.js';
import type { Classifier } from '../name/classifier.js';
import { gmm } from '../name/gmm.js';
import { nearest, quantized } from '../name/nearest.js';
import { network } from '../name/network.js';
import { kernel, linear } from '../name/ridge/ridge.js';
import { Registry } from '../parts/registry.js';
import type { Augmentation } from '../train/augment/augmentation.js';
import { colour } from '../train/augment/colour.js';
import { bandwidth, echo, gain } from '../train/augment/microphone.js';
import { noise } from '../train/augment/noise.js';
import { reverberation } from '../train/augment/reverberation.js';
import { shift, speed, trim } from '../train/augment/timing.js';

/** The augmentations that a recipe can name. `define(type, { options, create })` adds one for this process. */
export const augmentations = new Registry<Augmentation>('augmentation', {
  trim,
  speed,
  shift,
  echo,
  reverberation,
  colour,
  noise,
  gain,
  bandwidth,
});

/** The extractors that a recipe can name. `define(type, { options, create })` adds one for this process. */
export const extractors = new Registry<Extractor>('extractor', {
  fft,
  'log-mel': melBands,
  mfcc,
  modulation,
  tonality,
  pitch,
  envelope,
  periodicity,
  attack,
  level,
  'auditory-image': auditoryImage,
  onnx,
});

/** The processors that a recipe can name. `define(type, { options, create })` adds one for this process. */
export const processors = new Registry<Processor>('processor', {
  normalise,
  delta,
  log,
  merge,
  gate,
  weigh,
  pool,
  correlate,
});

/** The classifiers that a recipe can name. `define(type, { options, create })` adds one for this process. */
export const classifiers = new Registry<Classifier>('classifier', {
  kernel,
  linear,
  nearest,
  quantized,
  gmm,
  network,
  anomaly,
});
