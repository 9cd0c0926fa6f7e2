import { InputError } from '../errors.js';

/** An option's text, and where it was set. */
export interface Setting {
  readonly value: string;
  readonly source: string;
}

/** rsb-python calls `tcpnodelay` just `nodelay`. The name may be dotted. */
export const usualOptionName = (name: string): string =>
  name.replace(/(?<=^|^transport\.\w+\.)nodelay$/, 'tcpnodelay');

const BOOLEANS = new Map([
  ...['1', 'true', 'yes', 'on'].map((text) => [text, true] as const),
  ...['0', 'false', 'no', 'off'].map((text) => [text, false] as const),
]);

/** Typed access to settings by name. A bad value's error says where it was set. */
export class Options {
  readonly #settings: ReadonlyMap<string, Setting>;

  constructor(settings: ReadonlyMap<string, Setting>) {
    this.#settings = settings;
  }

  /** Empty when the option is not set. */
  text(name: string): string {
    return this.#settings.get(name)?.value ?? '';
  }

  boolean(name: string): boolean {
    return BOOLEANS.get(this.text(name).toLowerCase()) ?? this.refuse(name, '1 or 0');
  }

  integer(name: string, min: number, max: number): number {
    const value = /^\d+$/.test(this.text(name)) ? Number(this.text(name)) : Number.NaN;
    return value >= min && value <= max ? value : this.refuse(name, `a whole number from ${min} to ${max}`);
  }

  /** The option is written in seconds. */
  milliseconds(name: string): number {
    const seconds = Number(this.text(name));
    return seconds >= 0.1 && seconds <= 86_400
      ? seconds * 1000
      : this.refuse(name, 'from 0.1 to 86400 seconds');
  }

  /** One of `choices`, in any letter case. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const text = this.text(name).toLowerCase();
    return (
      choices.find((choice) => choice.toLowerCase() === text) ??
      this.refuse(name, `one of ${choices.join(', ')}`)
    );
  }

  refuse(name: string, expected: string): never {
    const source = this.#settings.get(name)?.source ?? 'default';
    throw new InputError(
      `The option ${name} (from ${source}) must be ${expected}, not "${this.text(name)}".`,
    );
  }
}

/** One transport's options, by their short names. */
export class TransportOptions extends Options {
  readonly scheme: string;

  constructor(scheme: string, settings: ReadonlyMap<string, Setting>) {
    super(settings);
    this.scheme = scheme;
  }
}
