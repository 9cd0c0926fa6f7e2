import { A_SWITCH, aWrittenNumber, checked, type Kind } from '../../checks.js';
import type { YamlField } from '../../files/yaml-field.js';
import type { CommandLine, Environment } from '../plan.js';
import { checkedVariableName, type Variables } from './variables.js';

const MAX_SECONDS = 86_400;

/** Readers for the kinds of value in a launch file. Each replaces variables first. */
export class ValueReader {
  readonly #variables: Variables;

  constructor(variables: Variables) {
    this.#variables = variables;
  }

  readonly text = (field: YamlField): string => this.#variables.expand(field);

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
    const command = field.isList ? field.items().map(this.text) : this.#variables.quoteIn(field.text());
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
}
