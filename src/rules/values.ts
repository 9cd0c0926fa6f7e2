import { dirname, resolve } from 'node:path';
import { checked, type Kind } from '../checks.js';
import { InputError } from '../errors.js';
import { spanOf } from '../files/quantities.js';
import { fromEnvironment, type YamlField } from '../files/yaml-field.js';
import { HIDDEN, hideSecrets } from '../transport/secrets.js';

/** A shorter value is no secret, and hiding it would garble messages. */
const MIN_SECRET = 4;
const SECRET_VARIABLE = /pass(?:word)?$|token|secret|key$/i;

/** In milliseconds. */
export const aSpan = (least = 1): Kind<number> => ({
  expected: 'a length of time with its unit, such as 0.5s, 90s, 15m or 12h',
  read(text) {
    const span = text === '0' ? 0 : spanOf(String(text));
    return span !== undefined && span >= least ? span : undefined;
  },
});

/** Reads the values of one rules file. It takes whatever comes from the environment for a secret. */
export class Values {
  /** Where the file is. */
  readonly folder: string;
  /** A program that a rule runs may repeat a secret that the file never names. */
  readonly #variables = new Set(Object.keys(process.env).filter((name) => SECRET_VARIABLE.test(name)));

  constructor(path: string) {
    this.folder = dirname(resolve(path));
  }

  /** Gives `parse` the field's text, or a part of it, with variables replaced. An error names the line. */
  read<Value>(field: YamlField, parse: (text: string) => Value, written = field.text()): Value {
    const lookUp = (name: string): string | undefined => {
      this.#variables.add(name);
      return fromEnvironment(name);
    };
    const text = field.expand(lookUp, 'Set it in the environment.', written);
    try {
      return parse(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // A message may quote a piece of a secret, which could not be found in it afterwards.
      if (text !== written)
        throw field.error(`${field.name} is not valid with its variables put in. Check both.`);
      throw field.error(error.message);
    }
  }

  checked<Value>(field: YamlField, kind: Kind<Value>): Value {
    return this.read(field, (text) => checked(text.trim(), kind, field.name));
  }

  /** The text without any secret. */
  hide(text: string): string {
    const secrets = [...this.#variables]
      .map((name) => fromEnvironment(name) ?? '')
      .filter(({ length }) => length >= MIN_SECRET)
      .sort((a, b) => b.length - a.length);
    return hideSecrets(secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text));
  }
}
