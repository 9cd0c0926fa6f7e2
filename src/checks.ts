// How every option is checked, whether it comes from a program, a flag, a file or a request. A JavaScript
// caller has no compiler to point out a wrong one.
import { describeValue, InputError } from './errors.js';

/** The values that a numeric option allows. */
export interface NumberRange {
  /** An inclusive lower bound. */
  min?: number;
  /** An inclusive upper bound. */
  max?: number;
  /** An exclusive lower bound. */
  above?: number;
}

/** What an option may be. `read` gives undefined for a value that is not `expected`. */
export interface Kind<Value> {
  /** It follows "must be", as in "a number from 0 to 1". */
  expected: string;
  read(value: unknown): Value | undefined;
}

function describeRange({ min, max, above }: NumberRange): string {
  if (Number.isFinite(min) && Number.isFinite(max) && above === undefined) return ` from ${min} to ${max}`;
  const bounds = Object.entries({ above, 'at least': min, 'at most': max })
    .filter(([, bound]) => Number.isFinite(bound))
    .map((words) => words.join(' '));
  return bounds.length > 0 ? ` that is ${bounds.join(' and ')}` : '';
}

/** A number in the range. It is finite, unless `max` is given as Infinity. */
export function aNumber(range: NumberRange & { integer?: boolean } = {}): Kind<number> {
  const { min = -Infinity, max = Infinity, above = -Infinity, integer } = range;
  const isNumber = (value: unknown): value is number =>
    (integer ? Number.isSafeInteger : Number.isFinite)(value) ||
    (value === Infinity && range.max === Infinity);
  return {
    expected: `${integer ? 'a whole number' : 'a number'}${describeRange(range)}`,
    read: (value) => (isNumber(value) && value >= min && value <= max && value > above ? value : undefined),
  };
}

/** The same, or the text of one. */
export function aWrittenNumber(range: NumberRange & { integer?: boolean } = {}): Kind<number> {
  const { expected, read } = aNumber(range);
  return {
    expected,
    read: (value) => read(typeof value === 'string' && value.trim() ? Number(value) : value),
  };
}

/** Milliseconds, or Infinity. */
export const A_TIMEOUT = aWrittenNumber({ above: 0, max: Infinity });

/** In any letter case. */
export const oneOf = <const Choice extends string | number>(choices: readonly Choice[]): Kind<Choice> => ({
  expected: `one of ${choices.join(', ')}`,
  read: (value) =>
    choices.find((choice) => String(choice).toLowerCase() === String(value).trim().toLowerCase()),
});

/** True or false, or a word for either, such as `on` or `0`. */
export const A_SWITCH: Kind<boolean> = {
  expected: 'true or false',
  read(value) {
    const word = String(value).trim().toLowerCase();
    if (['1', 'true', 'yes', 'on'].includes(word)) return true;
    return ['0', 'false', 'no', 'off'].includes(word) ? false : undefined;
  },
};

export function refuse(name: string, expected: string, value: unknown): never {
  throw new InputError(`${name} must be ${expected}, not ${describeValue(value)}.`);
}

/** `name` begins the sentence of a refusal. */
export function checked<Value>(value: unknown, kind: Kind<Value>, name: string): Value {
  return kind.read(value) ?? refuse(name, kind.expected, value);
}

/** For the options of the library's own functions. */
export function checkRange(name: string, value: number, min: number, max: number): void {
  checked(value, aNumber({ min, max }), `The option ${name}`);
}

/** An absent list is empty. */
export function checkedList<Item>(list: Iterable<Item> | undefined, name: string): Item[] {
  if (list === undefined || list === null) return [];
  if (typeof list === 'object' && Symbol.iterator in list) return [...list];
  return refuse(name, `a list, as in { ${name}: [one] }`, list);
}

export function checkedObject<Value extends object>(value: Value, name: string): Value {
  if (typeof value === 'object' && value !== null && !(Symbol.iterator in value)) return value;
  return refuse(name, 'a plain object, as in { name: value }', value);
}

export function checkedFunction<Value>(value: Value, name: string): Value {
  return typeof value === 'function' ? value : refuse(name, 'a function', value);
}

export function checkedFlag(value: boolean | undefined, name: string): boolean {
  return typeof value === 'string' ? refuse(name, 'true or false', value) : Boolean(value);
}

export function checkedSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (!signal || typeof signal.addEventListener === 'function') return signal;
  return refuse('signal', 'an AbortSignal, such as controller.signal', signal);
}

/** A misspelt key would otherwise be ignored in silence. */
export function checkKeys(given: unknown, keys: readonly string[], subject: string): void {
  if (typeof given !== 'object' || given === null) {
    throw new InputError(
      `${subject} is ${describeValue(given)}. Give an object with any of: ${keys.join(', ')}.`,
    );
  }
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown)
    throw new InputError(`${subject} has the unknown key "${unknown}". Use any of: ${keys.join(', ')}.`);
}
