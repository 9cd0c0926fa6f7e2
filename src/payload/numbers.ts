import { describeValue, InputError } from '../errors.js';

export type IntegerKind = 'int32' | 'uint32' | 'int64' | 'uint64';

const RANGES: Record<IntegerKind, [bigint, bigint]> = {
  int32: [-(2n ** 31n), 2n ** 31n - 1n],
  uint32: [0n, 2n ** 32n - 1n],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
};

/** The value as a bigint. Throws rather than round or wrap; `subject` starts the message. */
export function exactInteger(value: unknown, kind: IntegerKind, subject: string): bigint {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) {
    const exact = BigInt(value as bigint | number);
    const [min, max] = RANGES[kind];
    if (exact >= min && exact <= max) return exact;
  }
  const hint = kind.endsWith('64') ? ' (a bigint beyond 2^53)' : '';
  const range = RANGES[kind].join(' to ');
  throw new InputError(`${subject} must be an integer from ${range}${hint}, not ${describeValue(value)}.`);
}

/** The value as a number. Throws if a finite one would become infinite in the given precision. */
export function realNumber(value: unknown, kind: 'float' | 'double', subject: string): number {
  if (typeof value !== 'number')
    throw new InputError(`${subject} must be a number, not ${describeValue(value)}.`);
  if (kind === 'float' && Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
    throw new InputError(`${subject} must fit a 32-bit float, which ${value} does not.`);
  }
  return value;
}
