import { InvalidArgumentError } from 'commander';

/** The values that a numeric option allows. */
export interface NumberRange {
  /** An inclusive lower bound. */
  min?: number;
  /** An inclusive upper bound. */
  max?: number;
  /** An exclusive lower bound. */
  above?: number;
}

/** A commander parser for a finite number within `range`. */
export function numberIn(range: NumberRange & { integer?: boolean }): (text: string) => number {
  const { min = -Infinity, max = Infinity, above = -Infinity, integer = false } = range;
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    const wellFormed = integer ? Number.isSafeInteger(value) : Number.isFinite(value);
    if (wellFormed && value >= min && value <= max && value > above) return value;
    const bounds = [
      above > -Infinity && `above ${above}`,
      min > -Infinity && `at least ${min}`,
      max < Infinity && `at most ${max}`,
    ].filter(Boolean);
    const kind = integer ? 'a whole number' : 'a number';
    throw new InvalidArgumentError(
      `Give ${kind}${bounds.length > 0 ? ` that is ${bounds.join(' and ')}` : ''}.`,
    );
  };
}
