import type { RecipeSettings } from './types.js';

type Grams = NonNullable<RecipeSettings['grams']>;

const DENOISED = { denoise: true, range: 45 };
const BY_FOREGROUND = { type: 'weigh', denoise: true };
const BY_POWER = { type: 'weigh', exponent: 0.6 };
const MEAN = { type: 'pool', statistics: ['mean'] };
const MAX = { type: 'pool', statistics: ['max'] };
const SLOPE = { type: 'delta', keep: false };
const TEN_BANDS = { type: 'merge', columns: 10 };

const GENERAL_GRAMS: Grams = [
  // Texture: over the whole sound, at its extremes, where it is loud, and without its background.
  { extractor: 'modulation', processors: [MEAN, 'log'] },
  { extractor: 'modulation', processors: [MAX, 'log'] },
  { extractor: 'modulation', processors: [BY_POWER, MEAN, 'log'] },
  { extractor: { type: 'modulation', ...DENOISED }, processors: [BY_FOREGROUND, MEAN, 'log'] },
  // Which bands move together.
  { extractor: 'log-mel', processors: [TEN_BANDS, 'weigh', 'correlate'] },
  { extractor: 'log-mel', processors: [TEN_BANDS, SLOPE, 'weigh', 'correlate'] },
  // What comes before what, as in a word.
  {
    extractor: { type: 'modulation', rates: [0, 8, 16], ...DENOISED },
    processors: [
      { ...BY_FOREGROUND, exponent: 0.6 },
      { type: 'pool', statistics: ['centroid'] },
    ],
  },
  {
    extractor: { type: 'mfcc', coefficients: 12, ...DENOISED },
    processors: [BY_FOREGROUND, { ...MEAN, segments: 8 }],
  },
  {
    extractor: { type: 'mfcc', coefficients: 8, ...DENOISED },
    processors: [SLOPE, BY_FOREGROUND, { ...MEAN, segments: 6 }],
  },
  {
    extractor: { type: 'mfcc', coefficients: 10, ...DENOISED },
    processors: [BY_FOREGROUND, { type: 'correlate', lag: 8 }],
  },
  { extractor: { type: 'mfcc', coefficients: 10 }, processors: ['weigh', { type: 'correlate', lag: 2 }] },
  // Rhythm.
  { extractor: 'envelope' },
  { extractor: 'periodicity' },
  { extractor: 'attack' },
  // Detail that is finer than the bands in frequency, or than the sub-windows in time.
  { extractor: 'tonality', processors: [BY_POWER, 'pool'] },
  { extractor: 'pitch', processors: [BY_POWER, 'pool'] },
  {
    window: 0.004,
    hop: 0.003,
    extractor: { type: 'log-mel', bands: 8 },
    processors: [
      { ...SLOPE, reach: 1 },
      'gate',
      { type: 'pool', statistics: [], percentiles: [1, 10, 90, 99] },
      'log',
    ],
  },
];

/** Beside the general grams, it has about two thirds of the say. */
export const NETWORK_GRAM = { extractor: 'onnx', weight: 16 };

const DEFAULT = {
  rate: 32_000,
  augment: {
    copies: 2,
    mostCopies: 12,
    steps: ['trim', 'speed', 'shift', 'echo', 'noise', 'gain', 'bandwidth'],
  },
  grams: GENERAL_GRAMS,
  classifier: 'kernel',
  unknown: 0.02,
  seed: 1,
} satisfies RecipeSettings;

export const PRESETS: Readonly<Record<string, RecipeSettings>> = {
  default: DEFAULT,
  robot: {
    ...DEFAULT,
    rate: 16_000,
    room: true,
    likeness: true,
    grams: [{ extractor: 'onnx' }],
    augment: {
      copies: 2,
      mostCopies: 6,
      steps: [
        { type: 'speed', chance: 0.5 },
        { type: 'reverberation', chance: 0.5 },
        { type: 'noise', chance: 1, minSnr: 0, maxSnr: 24 },
      ],
    },
  },
  room: {
    ...DEFAULT,
    rate: 16_000,
    room: true,
    augment: {
      ...DEFAULT.augment,
      steps: [
        'trim',
        'speed',
        'shift',
        'echo',
        { type: 'reverberation', chance: 0.55 },
        'colour',
        { type: 'noise', minSnr: 0, maxSnr: 25 },
        'gain',
      ],
    },
  },
  soundrec: {
    ...DEFAULT,
    rate: 48_000,
    augment: { ...DEFAULT.augment, copies: 0, mostCopies: 0 },
    grams: [{ extractor: 'auditory-image' }],
    classifier: { type: 'quantized', dimensions: 4, centroids: 20 },
  },
  gmm: {
    ...DEFAULT,
    grams: [{ extractor: 'mfcc', processors: ['delta', 'gate'] }],
    classifier: 'gmm',
  },
  network: { ...DEFAULT, classifier: 'network' },
  pretrained: { ...DEFAULT, grams: [...GENERAL_GRAMS, NETWORK_GRAM], unknown: 0.025 },
  continuous: {
    ...DEFAULT,
    windows: { length: 1, hop: 0.5 },
  },
  anomaly: {
    ...DEFAULT,
    windows: { length: 1, hop: 0.5 },
    // Whatever augmentation added would count as normal.
    augment: { ...DEFAULT.augment, copies: 0, mostCopies: 0 },
    grams: [
      {
        extractor: { type: 'level', bands: 64 },
        processors: [{ type: 'pool', statistics: ['mean', 'deviation'] }],
      },
    ],
    classifier: 'anomaly',
    unknown: 0.005,
  },
};
