import { fromRows } from '../../dsp/matrix.js';
import type { Option, Options } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { auditoryFeatureVector } from '../auditory/feature-vector.js';
import {
  type AuditoryParameters,
  auditoryParameters,
  DEFAULT_AUDITORY_PARAMETERS,
} from '../auditory/parameters.js';
import type { Extractor } from '../stages.js';

/** Only the type is checked here; `auditoryParameters` knows the limits. */
const optionLike = (fallback: number | boolean): Option<unknown> => ({
  fallback,
  expected: typeof fallback === 'number' ? 'a number' : 'true or false',
  read: (value) => (typeof value === typeof fallback ? value : undefined),
});

export const auditoryImage = part({
  options: Object.fromEntries(
    Object.entries(DEFAULT_AUDITORY_PARAMETERS).map(([name, fallback]) => [name, optionLike(fallback)]),
  ) as Options<AuditoryParameters>,
  create(options): Extractor {
    const parameters = auditoryParameters(options);
    return ({ sound }) => fromRows([auditoryFeatureVector(sound, parameters)]);
  },
});
