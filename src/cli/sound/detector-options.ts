// The flags that set the detector.
import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import type { DetectorOptions } from '../../sound/detect/detector.js';
import type { Recipe } from '../../sound/recipe/types.js';
import { numberIn } from '../arguments.js';

export type DetectorFlags = Pick<DetectorOptions, 'threshold' | 'hangOver' | 'maxLength'>;

export function addDetectorOptions(command: Command): Command {
  return command
    .option(
      '--threshold <n>',
      'how far a sound must stand out; raise it to ignore faint ones (default: 3.5)',
      numberIn({ min: 1, max: 100 }),
    )
    .option(
      '--hang-over <seconds>',
      'the quiet that ends a sound (default: 0.5)',
      numberIn({ min: 0.01, max: 10 }),
    )
    .option(
      '--max-length <seconds>',
      'a longer sound is cut and goes on as a new one (default: 10)',
      numberIn({ min: 0.1, max: 600 }),
    );
}

export function detectorFrom(
  { threshold, hangOver, maxLength }: DetectorFlags,
  { windows }: Recipe,
): DetectorOptions {
  if (windows && (threshold ?? hangOver ?? maxLength) !== undefined) {
    throw new InputError(
      "This recipe judges fixed windows, so it has no detector to set. Leave the detector's options out.",
    );
  }
  return { threshold, hangOver, maxLength };
}
