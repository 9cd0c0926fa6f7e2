import { InputError } from '../../errors.js';
import { hideSecrets } from '../../transport/secrets.js';
import { parseUri } from '../../transport/uri.js';

export interface CallTarget {
  readonly uri: string;
  /** Where the request goes: the server's scope and the method. */
  readonly scope: string;
  readonly serverScope: string;
  readonly method: string;
  readonly argument: string;
}

const CALL = /^([^(]*)\((.*)\)(\?[^()]*)?$/s;
// RSB's form puts the method after the whole URI, and so after its query.
const PATH_AFTER_WORD = /^(.*=[\w-]+)((?:\/[\w-]*)+)$/s;
const METHOD_AFTER_VALUE = /^(.*[^=])(\/[\w-]*)$/s;

function withMethodInPath(text: string): string {
  const mark = text.indexOf('?');
  if (mark < 0) return text;
  const query = text.slice(mark);
  const [, options = query, path] = PATH_AFTER_WORD.exec(query) ?? METHOD_AFTER_VALUE.exec(query) ?? [];
  return path ? text.slice(0, mark).replace(/\/$/, '') + path + options : text;
}

/** Reads `URI/METHOD(ARGUMENT)`. In `/a/b/()`, as in `/a/b()`, the last name is the method. */
export function parseCallTarget(text: string): CallTarget {
  const [, head, argument, query = ''] = CALL.exec(text.trim()) ?? [];
  const refuse = (problem: string): InputError =>
    new InputError(
      `"${hideSecrets(text).slice(0, 200)}" ${problem}. Write a call as '/scope/method(ARGUMENT)', in single quotes.`,
    );
  if (head === undefined) throw refuse('has no argument in parentheses');
  const uri = withMethodInPath(head.trim()) + query;
  const { scope } = parseUri(uri);
  const method = scope.split('/').at(-2);
  if (!method) throw refuse('names no method');
  return { uri, scope, serverScope: scope.slice(0, -method.length - 1), method, argument };
}
