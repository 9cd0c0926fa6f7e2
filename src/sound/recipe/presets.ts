import type { RecipeSettings } from './types.js';

type Grams = NonNullable<RecipeSettings['grams']>;

const GENERAL_GRAMS: Grams = [
  { extractor: 'mfcc', processors: [{ type: 'delta', order: 2 }, 'gate', 'pool'] },
  {
    extractor: { type: 'log-mel', bands: 16 },
    processors: ['delta', 'gate', { type: 'pool', statistics: [], percentiles: [2, 10, 50, 90, 100] }],
  },
  {
    extractor: { type: 'mfcc', coefficients: 13 },
    processors: ['gate', { type: 'pool', statistics: ['mean'], segments: 4 }],
  },
  { extractor: 'modulation', processors: [{ type: 'pool', statistics: ['mean', 'max'] }, 'log'] },
];

const DEFAULT = {
  rate: 32_000,
  augment: { copies: 4, mostCopies: 12, steps: ['speed', 'shift', 'noise', 'gain', 'bandwidth'] },
  grams: GENERAL_GRAMS,
  classifier: 'kernel',
  unknown: 0.02,
  seed: 1,
} satisfies RecipeSettings;

export const PRESETS: Readonly<Record<string, RecipeSettings>> = {
  default: DEFAULT,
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
  continuous: { ...DEFAULT, windows: { length: 1, hop: 0.5 } },
};
