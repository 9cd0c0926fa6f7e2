import type { Bus } from '../bus/bus.js';
import type { Informer } from '../bus/informer.js';
import type { Methods } from '../bus/rpc/local-server.js';
import { A_SWITCH, aWrittenNumber, checked, oneOf, refuse } from '../checks.js';
import { describeValue, InputError } from '../errors.js';
import { Parameter, ParameterList } from '../payload/generated/messages.js';
import { JobQueue } from '../schedule.js';
import { flagOf, type OptionSpec, type OptionSpecs } from './options.js';
import type { Log } from './types.js';

/** Each change is published below this, on the component's name. */
const PARAMETERS_SCOPE = '/rsb/parameters/';

/** A listener that is stuck must not keep anybody from setting a parameter. */
const LIVE = { maxAge: 60_000 };

type AdjustHandler = (key: string, value: unknown) => unknown;

function singleValue(given: unknown, spec: OptionSpec, name: string): unknown {
  if (spec.type === 'boolean') return checked(given, A_SWITCH, name);
  if (spec.type !== 'string')
    return checked(given, aWrittenNumber({ ...spec, integer: spec.type === 'integer' }), name);
  if (typeof given === 'object') refuse(name, 'a text', given);
  if (spec.choices && !spec.choices.includes(String(given)))
    refuse(name, oneOf(spec.choices).expected, given);
  return String(given);
}

function itemsOf(given: unknown, name: string): unknown[] {
  if (typeof given !== 'string' || !given.trimStart().startsWith('[')) return [given].flat();
  try {
    return JSON.parse(given);
  } catch {
    return refuse(name, 'one value, or a list in JSON such as ["a", "b"]', given);
  }
}

const defaultOf = ({ default: usual, multiple }: OptionSpec): unknown =>
  multiple ? (usual === undefined ? [] : [usual]) : usual;

/** What the flag would give. Nothing stands for the default, and `false` for `--no-NAME`. */
function checkedValue(given: unknown, spec: OptionSpec, name: string): unknown {
  if (spec.off !== undefined && String(given) === 'false') return false;
  const items = given === undefined || given === '' ? [] : spec.multiple ? itemsOf(given, name) : [given];
  const values = items.map((item) => singleValue(item, spec, name));
  if (values.length > 0) return spec.multiple ? values : values[0];
  if (spec.required && spec.default === undefined) throw new InputError(`${name} is required. Give a value.`);
  return defaultOf(spec);
}

function textOf(value: unknown): string | undefined {
  return Array.isArray(value) ? JSON.stringify(value) : value?.toString();
}

/** The options that are `adjustable`: it checks, applies and publishes their changes, one at a time. */
export class AdjustableOptions {
  readonly #component: string;
  readonly #specs: OptionSpecs;
  readonly #values: Record<string, unknown>;
  readonly #log: Log;
  readonly #handlers: AdjustHandler[] = [];
  readonly #changes = new JobQueue();
  #buses: readonly Bus[] = [];
  #informers: Informer<Parameter>[] | undefined;

  /** `values` is what the component has as its `options`, and is changed in place. */
  constructor(component: string, specs: OptionSpecs, values: Record<string, unknown>, log: Log) {
    this.#component = component;
    this.#specs = specs;
    this.#values = values;
    this.#log = log;
  }

  onAdjust(handler: AdjustHandler): void {
    this.#handlers.push(handler);
  }

  /** From now on, changes are published on these buses. */
  methodsOn(buses: readonly Bus[]): Methods {
    this.#buses = buses;
    return {
      parameters: () => ParameterList.create({ parameters: this.#keys.map((key) => this.#describe(key)) }),
      setParameter: (argument) => {
        const [, name, value] = (typeof argument === 'string' && /^([^=]+)=(.*)$/s.exec(argument)) || [];
        if (name === undefined)
          throw new InputError('Give a name and a value, as in setParameter("log-level=debug").');
        return this.adjust(name.trim(), value);
      },
    };
  }

  /** `name` is the option's key or its flag. */
  adjust(name: string, given: unknown): Promise<Parameter> {
    return this.#changes.run(async () => {
      const key = this.#keyOf(name);
      const value = checkedValue(given, this.#specs[key], flagOf(key));
      if (textOf(value) === textOf(this.#values[key])) return this.#describe(key);
      this.#refuseConflict(key, value);
      await this.#apply(key, value);
      const parameter = this.#describe(key);
      this.#log.info(`${parameter.name} is now ${textOf(value) ?? 'not set'}`);
      await this.#publish(parameter);
      return parameter;
    });
  }

  get #keys(): string[] {
    return Object.keys(this.#specs).filter((key) => this.#specs[key].adjustable);
  }

  #keyOf(name: string): string {
    const key = Object.keys(this.#specs).find((key) => key === name || flagOf(key) === name);
    if (key && this.#specs[key].adjustable) return key;
    const cause = key
      ? `takes --${flagOf(key)} only when it starts`
      : `has no parameter ${describeValue(name)}`;
    throw new InputError(`${this.#component} ${cause}. Use one of: ${this.#keys.map(flagOf).join(', ')}.`);
  }

  #refuseConflict(key: string, value: unknown): void {
    const isGiven = (key: string, value = this.#values[key]): boolean =>
      textOf(value) !== textOf(defaultOf(this.#specs[key]));
    const names = (one: string, other: string): unknown => this.#specs[one].conflicts?.includes(other);
    const rival = Object.keys(this.#specs).find(
      (other) => (names(key, other) || names(other, key)) && isGiven(other),
    );
    if (rival && value !== undefined && isGiven(key, value))
      throw new InputError(`${flagOf(key)} cannot be set while ${flagOf(rival)} is.`);
  }

  /** If a handler refuses, those before it are given the old value again. */
  async #apply(key: string, value: unknown): Promise<void> {
    const old = this.#values[key];
    let told = 0;
    this.#values[key] = value;
    try {
      for (; told < this.#handlers.length; told++) await this.#handlers[told](key, value);
    } catch (error) {
      this.#values[key] = old;
      for (const handler of this.#handlers.slice(0, told)) await handler(key, old);
      throw error;
    }
  }

  async #publish(parameter: Parameter): Promise<void> {
    if (this.#buses.length === 0) return;
    const scope = `${PARAMETERS_SCOPE}${this.#component}`;
    this.#informers ??= await Promise.all(
      this.#buses.map((bus) => bus.informer(scope, { type: Parameter, live: LIVE })),
    );
    await Promise.all(this.#informers.map((informer) => informer.publish(parameter)));
  }

  #describe(key: string): Parameter {
    const { type, help, choices = [], multiple } = this.#specs[key];
    return Parameter.create({
      component: this.#component,
      name: flagOf(key),
      value: textOf(this.#values[key] ?? (type === 'boolean' ? false : undefined)),
      type: multiple ? 'list' : type,
      help,
      choices: [...choices],
    });
  }
}
