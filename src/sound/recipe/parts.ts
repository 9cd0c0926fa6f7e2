// Every part that a recipe can name.
import type { Augmentation } from '../augment/augmentation.js';
import { bandwidth, gain } from '../augment/microphone.js';
import { noise } from '../augment/noise.js';
import { shift, speed } from '../augment/timing.js';
import { anomaly } from '../classify/anomaly.js';
import type { Classifier } from '../classify/classifier.js';
import { gmm } from '../classify/gmm.js';
import { nearest, quantized } from '../classify/nearest.js';
import { network } from '../classify/network.js';
import { kernel, linear } from '../classify/ridge/ridge.js';
import { auditoryImage } from '../features/extractors/auditory.js';
import { modulation } from '../features/extractors/modulation.js';
import { fft, melBands, mfcc } from '../features/extractors/spectral.js';
import { delta } from '../features/processors/delta.js';
import { gate, pool } from '../features/processors/pool.js';
import { log, normalise } from '../features/processors/scaling.js';
import type { Extractor, Processor } from '../features/stages.js';
import { Registry } from '../parts/registry.js';

export const augmentations = new Registry<Augmentation>('augmentation', {
  speed,
  shift,
  noise,
  gain,
  bandwidth,
});

export const extractors = new Registry<Extractor>('extractor', {
  fft,
  'log-mel': melBands,
  mfcc,
  modulation,
  'auditory-image': auditoryImage,
});

export const processors = new Registry<Processor>('processor', { normalise, delta, log, gate, pool });

export const classifiers = new Registry<Classifier>('classifier', {
  kernel,
  linear,
  nearest,
  quantized,
  gmm,
  network,
  anomaly,
});
