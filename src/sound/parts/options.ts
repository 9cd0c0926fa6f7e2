import { A_SWITCH, aWrittenNumber, type Kind, oneOf } from '../../checks.js';
import { InputError } from '../../errors.js';

/** One setting of a part. */
export interface Option<Value> extends Kind<Value> {
  fallback: Value;
}

export type Options<Values> = { [Name in keyof Values]: Option<Values[Name]> };

const MOST_LIST_ITEMS = 32;

function list<Item>(fallback: NoInfer<Item>[], item: Option<Item>, fewest = 0): Option<Item[]> {
  return {
    fallback,
    expected: `a list of ${fewest} to ${MOST_LIST_ITEMS} items, each ${item.expected}`,
    read(value) {
      const items = (Array.isArray(value) ? value : [value]).map(item.read);
      return items.length >= fewest && items.length <= MOST_LIST_ITEMS && !items.includes(undefined)
        ? (items as Item[])
        : undefined;
    },
  };
}

function number(fallback: number, min: number, max: number): Option<number> {
  return { fallback, ...aWrittenNumber({ min, max }) };
}

/** The kinds of setting that a part can declare, each with the value that it has when a recipe leaves it out. */
export const option = {
  /** A number from `min` to `max`, both included. */
  number,
  /** A whole number from `min` to `max`, both included. */
  integer: (fallback: number, min: number, max: number): Option<number> => ({
    fallback,
    ...aWrittenNumber({ min, max, integer: true }),
  }),
  /** True or false. */
  flag: (fallback: boolean): Option<boolean> => ({
    fallback,
    ...A_SWITCH,
  }),
  /** The first choice is the fallback. */
  choice: <const Choice extends string | number>(...choices: Choice[]): Option<Choice> => ({
    fallback: choices[0],
    ...oneOf(choices),
  }),
  /** From `fewest` to 32 values of another kind. A single value counts as a list of one. */
  list,
  /** A list of numbers, each from `min` to `max`. */
  numbers: (fallback: number[], min: number, max: number, fewest = 0): Option<number[]> =>
    list(fallback, number(min, min, max), fewest),
};

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function shown(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}

/** Keys match whatever their letter case, and whether they are written `maxFrequency` or `max_frequency`. */
export const plainKey = (key: string): string => key.toLowerCase().replace(/[-_\s]/g, '');

/** `given` with its keys spelled as in `names`, without empty values. Any other key is an error. */
export function knownKeys(given: unknown, names: readonly string[], where: string): Record<string, unknown> {
  if (!isRecord(given))
    throw new InputError(`${where} must be settings such as "key: value", not ${shown(given)}.`);
  const result: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const name = names.find((candidate) => plainKey(candidate) === plainKey(key));
    if (name === undefined) {
      const remedy = names.length > 0 ? `Use any of: ${names.join(', ')}` : 'It takes none';
      throw new InputError(`${where} has no setting ${shown(key)}. ${remedy}.`);
    }
    if (name in result) throw new InputError(`${where} sets "${name}" twice. Remove one.`);
    if (value !== undefined && value !== null) result[name] = value;
  }
  return result;
}

export function readOption<Value>(declared: Option<Value>, given: unknown, where: string): Value {
  const value = given === undefined ? declared.fallback : declared.read(given);
  if (value === undefined)
    throw new InputError(`${where} must be ${declared.expected}, not ${shown(given)}.`);
  return value;
}

/** Checks `given` and fills in what it leaves out. `where` names the place in error messages. */
export function readOptions<Values>(options: Options<Values>, given: unknown, where: string): Values {
  const settings = knownKeys(given, Object.keys(options), where);
  const declared = Object.entries<Option<unknown>>(options);
  return Object.fromEntries(
    declared.map(([name, item]) => [name, readOption(item, settings[name], `${where}.${name}`)]),
  ) as Values;
}
