// The options that set the detector, for components and for the commands that recognize.
import type { OptionSpecs } from '../../component/options.js';
import { InputError } from '../../errors.js';
import type { DetectorOptions } from '../../sound/find/energy/detector.js';
import type { Finder } from '../../sound/find/finder.js';

export type DetectorFlags = Pick<DetectorOptions, 'threshold' | 'hangOver' | 'maxLength'>;

export const DETECTOR_OPTIONS = {
  threshold: {
    type: 'number',
    help: 'how far a sound must stand out; raise it to ignore faint ones',
    default: 3.5,
    min: 1,
    max: 100,
    adjustable: true,
  },
  hangOver: {
    type: 'number',
    value: 'seconds',
    help: 'the quiet that ends a sound',
    default: 0.5,
    min: 0.01,
    max: 10,
    adjustable: true,
  },
  maxLength: {
    type: 'number',
    value: 'seconds',
    help: 'a longer sound is cut and goes on as a new one (default: 10)',
    min: 0.1,
    max: 600,
    adjustable: true,
  },
} as const satisfies OptionSpecs;

/** @internal */
export function detectorFrom(
  { threshold, hangOver, maxLength }: DetectorFlags,
  { noDetector }: Finder,
): DetectorOptions {
  const changed = {
    threshold: threshold === DETECTOR_OPTIONS.threshold.default ? undefined : threshold,
    hangOver: hangOver === DETECTOR_OPTIONS.hangOver.default ? undefined : hangOver,
    maxLength,
  };
  if (noDetector && Object.values(changed).some(Boolean)) throw new InputError(noDetector);
  return changed;
}
