import { InputError } from '../../../errors.js';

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

export const DEFAULT_AUDITORY_PARAMETERS: Readonly<AuditoryParameters> = Object.freeze({
  'gtfb.channel_count': 200,
  'gtfb.min_frequency': 86,
  'gtfb.max_frequency': 16000,
  'nap.do_log_compression': false,
  'nap.do_lowpass': true,
  'nap.lowpass_cutoff': 1200,
  'nap.lowpass_order': 2,
  'strobes.decay_time_ms': 20,
  'strobes.timeout_ms': 3,
  'sai.min_delay_ms': 0,
  'sai.max_delay_ms': 35,
  'sai.strobe_weight_alpha': 0.5,
  'sai.buffer_memory_decay': 0.03,
  'sai.frame_period_ms': 20,
  'sai.max_concurrent_strobes': 50,
  'fv.band_count': 36,
  'fv.lag_count': 4,
  'fv.range_db': 60,
});

/** Both ends are included. With a `step`, only its multiples are allowed. */
type Limit = { min: number; max: number; step?: number };

const LIMITS: { [Name in ParameterName]: AuditoryParameters[Name] extends number ? Limit : 'switch' } = {
  'gtfb.channel_count': { min: 2, max: 1000, step: 1 },
  'gtfb.min_frequency': { min: 20, max: 96000 },
  'gtfb.max_frequency': { min: 20, max: 96000 },
  'nap.do_log_compression': 'switch',
  'nap.do_lowpass': 'switch',
  'nap.lowpass_cutoff': { min: 10, max: 96000 },
  'nap.lowpass_order': { min: 0, max: 8, step: 1 },
  'strobes.decay_time_ms': { min: 1, max: 1000 },
  'strobes.timeout_ms': { min: 0, max: 1000 },
  'sai.min_delay_ms': { min: 0, max: 200 },
  'sai.max_delay_ms': { min: 1, max: 200 },
  'sai.strobe_weight_alpha': { min: 0, max: 4 },
  'sai.buffer_memory_decay': { min: 0.001, max: 10 },
  'sai.frame_period_ms': { min: 1, max: 1000 },
  'sai.max_concurrent_strobes': { min: 1, max: 1000, step: 1 },
  'fv.band_count': { min: 1, max: 1000, step: 1 },
  'fv.lag_count': { min: 4, max: 64, step: 4 },
  'fv.range_db': { min: 10, max: 120 },
};

const NAMES = Object.keys(LIMITS) as ParameterName[];

const shown = (value: unknown): string => (typeof value === 'string' ? JSON.stringify(value) : String(value));

/** The names that start like `name`, up to its dot; all of them if none does. */
function namesLike(name: string): ParameterName[] {
  const siblings = NAMES.filter((known) => known.split('.')[0] === name.split('.')[0]);
  return siblings.length > 0 ? siblings : NAMES;
}

/** What is wrong with one setting, as a message; undefined if nothing is. */
export function parameterFault(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(LIMITS, name)) {
    return `There is no auditory parameter ${shown(name)}. Use one of: ${namesLike(name).join(', ')}.`;
  }
  const limit = LIMITS[name as ParameterName];
  if (limit === 'switch') {
    return typeof value === 'boolean' ? undefined : `${name} is ${shown(value)}. Give true or false.`;
  }
  const { min, max, step } = limit;
  if (typeof value === 'number' && value >= min && value <= max && (!step || value % step === 0))
    return undefined;
  const kind = step === undefined ? 'a number' : step === 1 ? 'a whole number' : `a multiple of ${step}`;
  return `${name} is ${shown(value)}. Give ${kind} from ${min} to ${max}.`;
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
  const given = Object.entries(partial).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const fault = parameterFault(name, value);
    if (fault) throw new InputError(fault);
  }
  const parameters = { ...DEFAULT_AUDITORY_PARAMETERS, ...Object.fromEntries(given) };
  checkOrder(parameters, 'gtfb.min_frequency', 'gtfb.max_frequency');
  checkOrder(parameters, 'sai.min_delay_ms', 'sai.max_delay_ms');
  return parameters;
}

/** The whole samples in a duration. */
export const samplesIn = (milliseconds: number, rate: number): number =>
  Math.floor((milliseconds * rate) / 1000);
