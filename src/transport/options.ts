import { A_SWITCH, aWrittenNumber, type Kind, oneOf } from '../checks.js';
import { InputError } from '../errors.js';

/** An option's text, and where it was set. */
export interface Setting {
  readonly value: string;
  readonly source: string;
}

/** rsb-python calls `tcpnodelay` just `nodelay`. The name may be dotted. */
export const usualOptionName = (name: string): string =>
  name.replace(/(?<=^|^transport\.\w+\.)nodelay$/, 'tcpnodelay');

/** Typed access to settings by name. A bad value's error says where it was set. */
export class Options {
  readonly settings: ReadonlyMap<string, Setting>;

  constructor(settings: ReadonlyMap<string, Setting>) {
    this.settings = settings;
  }

  /** Empty when the option is not set. */
  text(name: string): string {
    return this.settings.get(name)?.value ?? '';
  }

  boolean(name: string): boolean {
    return this.#read(name, A_SWITCH);
  }

  integer(name: string, min: number, max: number): number {
    return this.#read(name, aWrittenNumber({ min, max, integer: true }));
  }

  /** The option is written in seconds. */
  milliseconds(name: string): number {
    return 1000 * this.#read(name, aWrittenNumber({ min: 0.1, max: 86_400 }), ' seconds');
  }

  /** One of `choices`, in any letter case. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    return this.#read(name, oneOf(choices));
  }

  #read<Value>(name: string, { read, expected }: Kind<Value>, unit = ''): Value {
    return read(this.text(name)) ?? this.refuse(name, expected + unit);
  }

  refuse(name: string, expected: string): never {
    const source = this.settings.get(name)?.source ?? 'default';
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

  /** A copy with these values in place of its own. */
  with(values: Readonly<Record<string, string>>, source: string): TransportOptions {
    const settings = new Map(this.settings);
    for (const [name, value] of Object.entries(values)) settings.set(name, { value, source });
    return new TransportOptions(this.scheme, settings);
  }
}

/** The options that every transport with a connection has. */
export interface ConnectionLimits {
  readonly maxFrameSize: number;
  /** Milliseconds without a sign of the peer after which a connection counts as broken. */
  readonly silenceTimeout: number;
  /** Whether TCP sends small writes at once. */
  readonly noDelay: boolean;
}

export function connectionLimits(options: TransportOptions): ConnectionLimits {
  return {
    maxFrameSize: options.integer('maxframesize', 4096, 2 ** 30),
    silenceTimeout: options.milliseconds('silencetimeout'),
    noDelay: options.boolean('tcpnodelay'),
  };
}
