// Options as data, from which come their flags, their help, their checks and their types.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { aWrittenNumber, type NumberRange } from '../checks.js';

/** One option. Its key `maxLength` gives the flag `--max-length`. The bounds apply to numbers and integers. */
export interface OptionSpec extends NumberRange {
  /** Decides how the value is read and checked. A boolean is a flag without a value. */
  type: 'string' | 'number' | 'integer' | 'boolean';
  /** Its line in `--help`. */
  help?: string;
  /** The value if the flag is not given. */
  default?: string | number | boolean;
  /** The component does not start without it. */
  required?: boolean;
  /** What `--help` calls the value, such as `seconds`. */
  value?: string;
  /** One letter, such as `f` for `-f`. */
  short?: string;
  /** The strings that are allowed. */
  choices?: readonly string[];
  /** It may be given several times, and its value is a list, which may be empty. */
  multiple?: boolean;
  /** Adds the flag `--no-NAME` with this help, which makes the value false. */
  off?: string;
  /** The keys of options that cannot be given with it. */
  conflicts?: readonly string[];
  /** Makes it a parameter: `rsb param` and the console can set it while the component runs. */
  adjustable?: boolean;
}

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

type Single<Spec extends OptionSpec> = Spec extends { choices: readonly (infer Choice)[] }
  ? Choice
  : { string: string; number: number; integer: number; boolean: boolean }[Spec['type']];

type Value<Spec extends OptionSpec> = Spec extends { multiple: true }
  ? Single<Spec>[]
  :
      | Single<Spec>
      | (Spec extends { off: string } ? false : never)
      | (Spec extends { default: unknown } | { required: true } ? never : undefined);

/** The values of some options. One that has no default and is not required may be undefined. */
export type OptionValues<Specs> = {
  readonly [Key in keyof Specs]: Specs[Key] extends OptionSpec ? Value<Specs[Key]> : never;
};

export const flagOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** A commander parser for a finite number within `range`. */
export function numberIn(range: NumberRange & { integer?: boolean }): (text: string) => number {
  const { expected, read } = aWrittenNumber(range);
  return (text) => {
    const value = read(text);
    if (value === undefined) throw new InvalidArgumentError(`Give ${expected}.`);
    return value;
  };
}

function optionOf(key: string, spec: OptionSpec): Option {
  const { type, help, short, choices, multiple } = spec;
  const value = type === 'boolean' ? '' : ` <${spec.value ?? (type === 'string' ? 'text' : 'n')}>`;
  const option = new Option(`${short ? `-${short}, ` : ''}--${flagOf(key)}${value}`, help);
  if (choices) option.choices(choices);
  if (type === 'number' || type === 'integer')
    option.argParser(numberIn({ ...spec, integer: type === 'integer' }));
  if (multiple) {
    const parse = option.parseArg?.bind(option) ?? ((text: string) => text);
    option.argParser((text, earlier: unknown[] = []) => [...earlier, parse(text, undefined)]);
  }
  if (spec.default !== undefined && !multiple) option.default(spec.default);
  return option.conflicts([...(spec.conflicts ?? [])]).makeOptionMandatory(spec.required === true);
}

export function addOptions(command: Command, specs: OptionSpecs): Command {
  for (const [key, spec] of Object.entries(specs)) {
    command.addOption(optionOf(key, spec));
    if (spec.off !== undefined) command.option(`--no-${flagOf(key)}`, spec.off);
  }
  return command;
}

/** What commander has parsed, with a list for each option that may be repeated. */
export function valuesOf(command: Command, specs: OptionSpecs): Record<string, unknown> {
  const values = { ...command.opts() };
  for (const [key, spec] of Object.entries(specs)) {
    if (spec.multiple) values[key] ??= spec.default === undefined ? [] : [spec.default];
  }
  return values;
}
