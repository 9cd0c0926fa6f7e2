import { A_SWITCH, aWrittenNumber, checked, type Kind } from '../../checks.js';
import { InputError } from '../../errors.js';
import { fromEnvironment, type YamlField } from '../../files/yaml-field.js';
import type { CommandLine, Environment } from '../plan.js';

const MAX_SECONDS = 86_400;
// Escapes, quotations, arithmetic and comments are matched only to be passed over.
const SHELL_PART = /\\.|'[^']*'|"(?:\\.|[^"\\])*"|\$\(\(.{0,500}?\)\)|(?<=^|\s)#[^\n]*|\$\{(\w+)\}|\$(\w+)/gs;
const MAX_TOTAL = 2 ** 24;

function checkedVariableName(name: string): string {
  if (/^[a-z_]\w*$/i.test(name)) return name;
  throw new InputError(`"${name}" cannot name a variable. Use letters, digits and _, and no digit first.`);
}

/** Reads the kinds of value in a launch file, and replaces its variables in them. */
export class ValueReader {
  readonly #values = new Map<string, string>();
  /** Characters that references have been replaced by. */
  #total = 0;

  /** A variable's given value comes before the environment's, and that before its default. */
  constructor(declarations: Map<string, YamlField>, given: Environment, path: string) {
    const unknown = Object.keys(given).find((name) => !declarations.has(name));
    if (unknown !== undefined) {
      const names = [...declarations.keys()].join(', ') || 'none';
      throw new InputError(`${path} has no variable "${unknown}". Its variables are: ${names}.`);
    }
    for (const [name, field] of declarations) {
      field.locating(() => checkedVariableName(name));
      const value = Object.hasOwn(given, name) ? given[name] : fromEnvironment(name);
      if (value === undefined && field.isEmpty) {
        throw field.error(`The variable "${name}" has no default. Give it with --set ${name}=VALUE.`);
      }
      this.#values.set(name, value ?? this.text(field));
    }
  }

  get env(): Environment {
    return Object.fromEntries(this.#values);
  }

  /** The field's text with each reference replaced by its value. */
  readonly text = (field: YamlField): string =>
    field.expand((name) => {
      const value = this.#values.get(name) ?? fromEnvironment(name);
      this.#total += value?.length ?? 0;
      if (this.#total <= MAX_TOTAL) return value;
      throw field.error(`The variables make the file grow beyond ${MAX_TOTAL} characters.`);
    }, 'Declare it under "variables".');

  readonly boolean = (field: YamlField): boolean => this.read(field, A_SWITCH);

  /** Seconds in the file, milliseconds in the result. */
  readonly duration = (field: YamlField): number => {
    const text = this.text(field);
    const seconds = Number(/^(\d+\.?\d*|\.\d+) ?s?$/.exec(text.trim())?.[1]);
    if (seconds <= MAX_SECONDS) return seconds * 1000;
    throw field.error(`${field.name} must be seconds from 0 to ${MAX_SECONDS}, such as 2.5, not "${text}".`);
  };

  readonly command = (field: YamlField): CommandLine => {
    if (field.isMap)
      throw field.error(`${field.name} must be a string or a list. Quote it if it holds ": ".`);
    const command = field.isList ? field.items().map(this.text) : this.#quoteIn(field.text());
    if (!(typeof command === 'string' ? command : command[0])?.trim()) {
      throw field.error(`${field.name} is empty. Name a program.`);
    }
    return command;
  };

  readonly environment = (field: YamlField): Environment =>
    Object.fromEntries(
      [...field.entries()].map(([name, value]) => [
        value.locating(() => checkedVariableName(name)),
        this.text(value),
      ]),
    );

  integer(field: YamlField, min: number, max: number): number {
    return this.read(field, aWrittenNumber({ min, max, integer: true }));
  }

  read<Value>(field: YamlField, kind: Kind<Value>): Value {
    const text = this.text(field);
    return field.locating(() => checked(text, kind, field.name));
  }

  /** The shell expands variables itself, so no value is ever code. Quoting keeps each one a single word. */
  #quoteIn(script: string): string {
    if (script.includes('<<')) return script;
    return script.replace(SHELL_PART, (whole, braced?: string, bare?: string) =>
      this.#values.has(braced ?? bare ?? '') ? `"${whole}"` : whole,
    );
  }
}
