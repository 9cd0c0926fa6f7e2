import { resolve } from 'node:path';
import { InputError } from '../../errors.js';

/** Where a history is. */
export interface Location {
  readonly kind: 'sqlite' | 'postgres';
  /** An absolute path, or a URL that may hold a password. */
  readonly address: string;
  /** Safe to show. */
  readonly name: string;
}

const FORM = 'postgres://USER:PASSWORD@HOST:PORT/DATABASE';

/** No message repeats the text, since a mistyped URL hides its password from any pattern. */
export function parseLocation(given: string): Location {
  const text = given.trim();
  if (/^postgres(ql)?:/i.test(text)) {
    // A later @ means that a / ? or # has ended the password early, and the rest would be taken for the host.
    const [, place] = /^\w+:\/\/(?:[^/?#]*@)?([^@?#]*)(?:\?[^@#]*)?$/.exec(text) ?? [];
    if (place !== undefined && /^(\[[^\]]*\]|[^:/]*)(:\d*)?(\/|$)/.test(place))
      return { kind: 'postgres', address: text, name: `postgres://${place}` };
    throw new InputError(
      `The database's URL is malformed. Write ${FORM}, with %2F for /, %3F for ?, %23 for # and %40 for @ within a part.`,
    );
  }
  if (text === '' || text === ':memory:' || /^[\w+:]{2,}:\/\/|password=/i.test(text))
    throw new InputError(`The database must be the path of an SQLite file, or a URL such as ${FORM}.`);
  return { kind: 'sqlite', address: resolve(given), name: given };
}
