import { InputError } from '../../errors.js';
import { fromEnvironment, type YamlField } from '../../files/yaml-field.js';
import type { Environment } from '../plan.js';

// Escapes, quotations, arithmetic and comments are matched only to be passed over.
const SHELL_PART = /\\.|'[^']*'|"(?:\\.|[^"\\])*"|\$\(\(.{0,500}?\)\)|(?<=^|\s)#[^\n]*|\$\{(\w+)\}|\$(\w+)/gs;
const MAX_TOTAL = 2 ** 24;

export function checkedVariableName(name: string): string {
  if (/^[a-z_]\w*$/i.test(name)) return name;
  throw new InputError(`"${name}" cannot name a variable. Use letters, digits and _, and no digit first.`);
}

/** A launch file's variables: given values over the environment's over the defaults. */
export class Variables {
  readonly #values = new Map<string, string>();
  /** Characters that references have been replaced by. */
  #total = 0;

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
      this.#values.set(name, value ?? this.expand(field));
    }
  }

  get env(): Environment {
    return Object.fromEntries(this.#values);
  }

  /** The field's text with each reference replaced by its value. */
  expand(field: YamlField): string {
    return field.expand((name) => {
      const value = this.#values.get(name) ?? fromEnvironment(name);
      this.#total += value?.length ?? 0;
      if (this.#total <= MAX_TOTAL) return value;
      throw field.error(`The variables make the file grow beyond ${MAX_TOTAL} characters.`);
    }, 'Declare it under "variables".');
  }

  /** The shell expands variables itself, so no value is ever code. Quoting keeps each one a single word. */
  quoteIn(script: string): string {
    if (script.includes('<<')) return script;
    return script.replace(SHELL_PART, (whole, braced?: string, bare?: string) =>
      this.#values.has(braced ?? bare ?? '') ? `"${whole}"` : whole,
    );
  }
}
