import type { OptionSpecs } from '../component/options.js';
import { FEATURE_OPTIONS } from './model/options.js';

/** The options that choose built-in sounds. */
export const BUILT_IN_OPTIONS = {
  sounds: {
    type: 'string',
    value: 'names',
    multiple: true,
    help: 'built-in sounds to name, such as dog,doorbell or all; "rsb hear --list" shows them (repeatable)',
  },
  network: { ...FEATURE_OPTIONS.network, conflicts: [] },
} as const satisfies OptionSpecs;
