import { aNumber } from '../../../checks.js';
import { describeValue, InputError } from '../../../errors.js';
import { type Option, type Options, readOptions } from '../../parts/options.js';

/** The settings of the whole chain, by AIM-C's names. Plain JSON. */
export interface AuditoryParameters {
  /** Rows of the image, evenly spread on the ERB scale: 2 to 1000, by default 200. */
  'gtfb.channel_count': number;
  /** Hz: the centre of the lowest channel, 20 to 96000, by default 86. */
  'gtfb.min_frequency': number;
  /** Hz: the centre of the highest, up to 96000, by default 16000. Channels from half the rate up stay silent. */
  'gtfb.max_frequency': number;
  /** Replaces x by 20·log10(max(1, 32768 x)). Off by default. */
  'nap.do_log_compression': boolean;
  /** Smooths with one-pole low-passes. On by default. */
  'nap.do_lowpass': boolean;
  /** Hz: their cutoff, 10 to 96000, by default 1200. */
  'nap.lowpass_cutoff': number;
  /** Their number: 0 to 8, by default 2. */
  'nap.lowpass_order': number;
  /** The time for the threshold to fall from a peak to zero: 1 to 1000, by default 20. */
  'strobes.decay_time_ms': number;
  /** Strobes of a channel are further apart than this: 0 to 1000, by default 3. */
  'strobes.timeout_ms': number;
  /** Shorter lags stay empty: 0 to 200, by default 0. */
  'sai.min_delay_ms': number;
  /** The width of the image, above the minimum: 1 to 200, by default 35. */
  'sai.max_delay_ms': number;
  /** The n-th newest strobe is weighted by n^−alpha: 0 to 4, by default 0.5. */
  'sai.strobe_weight_alpha': number;
  /** Seconds: the half-life of the image, 0.001 to 10, by default 0.03. */
  'sai.buffer_memory_decay': number;
  /** The time between frames, in whole samples: 1 to 1000, by default 20. */
  'sai.frame_period_ms': number;
  /** Active strobes a channel, of which the oldest gives way: 1 to 1000, by default 50. */
  'sai.max_concurrent_strobes': number;
  /** Bands of neighbouring channels in the feature vector: 1 to 1000, by default 36. */
  'fv.band_count': number;
  /** Ranges of lags in a band: 4 to 64 in fours. The default 4 end at 1.4, 5, 14 and 35 ms. */
  'fv.lag_count': number;
  /** dB: how far below the strongest band the feature vector looks, 10 to 120, by default 60. */
  'fv.range_db': number;
}

export type ParameterName = keyof AuditoryParameters;

// Unlike a recipe's other settings, these take no text for a number or a switch.
const number = (fallback: number, min: number, max: number, integer = false): Option<number> => ({
  fallback,
  ...aNumber({ min, max, integer }),
});
const integer = (fallback: number, min: number, max: number): Option<number> =>
  number(fallback, min, max, true);
const flag = (fallback: boolean): Option<boolean> => ({
  fallback,
  expected: 'true or false',
  read: (value) => (typeof value === 'boolean' ? value : undefined),
});

export const AUDITORY_OPTIONS: Options<AuditoryParameters> = {
  'gtfb.channel_count': integer(200, 2, 1000),
  'gtfb.min_frequency': number(86, 20, 96000),
  'gtfb.max_frequency': number(16000, 20, 96000),
  'nap.do_log_compression': flag(false),
  'nap.do_lowpass': flag(true),
  'nap.lowpass_cutoff': number(1200, 10, 96000),
  'nap.lowpass_order': integer(2, 0, 8),
  'strobes.decay_time_ms': number(20, 1, 1000),
  'strobes.timeout_ms': number(3, 0, 1000),
  'sai.min_delay_ms': number(0, 0, 200),
  'sai.max_delay_ms': number(35, 1, 200),
  'sai.strobe_weight_alpha': number(0.5, 0, 4),
  'sai.buffer_memory_decay': number(0.03, 0.001, 10),
  'sai.frame_period_ms': number(20, 1, 1000),
  'sai.max_concurrent_strobes': integer(50, 1, 1000),
  'fv.band_count': integer(36, 1, 1000),
  'fv.lag_count': {
    fallback: 4,
    expected: 'a multiple of 4 from 4 to 64',
    read: (value) =>
      typeof value === 'number' && value % 4 === 0 ? aNumber({ min: 4, max: 64 }).read(value) : undefined,
  },
  'fv.range_db': number(60, 10, 120),
};

const NAMES = Object.keys(AUDITORY_OPTIONS) as ParameterName[];

/** The names that start like `name`, up to its dot; all of them if none does. */
function namesLike(name: string): ParameterName[] {
  const siblings = NAMES.filter((known) => known.split('.')[0] === name.split('.')[0]);
  return siblings.length > 0 ? siblings : NAMES;
}

/** What is wrong with one setting, as a message; undefined if nothing is. */
export function parameterFault(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(AUDITORY_OPTIONS, name))
    return `There is no auditory parameter ${describeValue(name)}. Use one of: ${namesLike(name).join(', ')}.`;
  const { read, expected } = AUDITORY_OPTIONS[name as ParameterName];
  return read(value) === undefined ? `${name} is ${describeValue(value)}. Give ${expected}.` : undefined;
}

function checkOrder(parameters: AuditoryParameters, lower: ParameterName, upper: ParameterName): void {
  if (parameters[lower] < parameters[upper]) return;
  throw new InputError(
    `${lower} (${parameters[lower]}) must be below ${upper} (${parameters[upper]}). Change either.`,
  );
}

/** Completes `partial` with the defaults, always in the same key order. Throws `InputError` if it is unusable. */
export function auditoryParameters(partial: Partial<AuditoryParameters> = {}): AuditoryParameters {
  if (typeof partial !== 'object' || partial === null || Array.isArray(partial)) {
    throw new InputError('Auditory parameters must be an object, such as { "gtfb.channel_count": 100 }.');
  }
  const given = Object.fromEntries(Object.entries(partial).filter(([, value]) => value !== undefined));
  for (const [name, value] of Object.entries(given)) {
    const fault = parameterFault(name, value);
    if (fault) throw new InputError(fault);
  }
  const parameters = readOptions(AUDITORY_OPTIONS, given, 'parameters');
  checkOrder(parameters, 'gtfb.min_frequency', 'gtfb.max_frequency');
  checkOrder(parameters, 'sai.min_delay_ms', 'sai.max_delay_ms');
  return parameters;
}

export const DEFAULT_AUDITORY_PARAMETERS: Readonly<AuditoryParameters> = auditoryParameters();

/** The whole samples in a duration. */
export const samplesIn = (milliseconds: number, rate: number): number =>
  Math.floor((milliseconds * rate) / 1000);
