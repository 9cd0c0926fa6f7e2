import { fromRows } from '../../dsp/matrix.js';
import { part } from '../../parts/registry.js';
import { auditoryFeatureVector } from '../auditory/feature-vector.js';
import { AUDITORY_OPTIONS, auditoryParameters } from '../auditory/parameters.js';
import type { Extractor } from '../stages.js';

export const auditoryImage = part({
  options: AUDITORY_OPTIONS,
  create(options): Extractor {
    const parameters = auditoryParameters(options);
    return ({ sound }) => fromRows([auditoryFeatureVector(sound, parameters)]);
  },
});
