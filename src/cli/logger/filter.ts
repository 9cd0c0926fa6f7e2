import { InvalidArgumentError } from 'commander';
import { decodeUtf8 } from '../../bytes.js';
import { messageOf } from '../../errors.js';
import { type Filter, filters } from '../../event/filters.js';
import { unquoteVerbatim } from '../../payload/text/literals.js';

function matching(source: string): Filter {
  const pattern = new RegExp(source);
  return ({ wireSchema, data }) =>
    (wireSchema === 'utf-8-string' || wireSchema === 'ascii-string') &&
    pattern.test(decodeUtf8(data as Uint8Array));
}

const KINDS = new Map<string, (value: string) => Filter>([
  ['origin', filters.origin],
  ['regex', matching],
  ['method', filters.method],
  ['type', filters.type],
  ['scope', filters.scope],
]);

/** A `:key value` pair, at the start or after a quoted value. */
const KEYWORD = /^(?:"(?:[^"\\]|\\.)*"\s+)?(:[\w?-]+)\s/s;

/** A commander parser for `[not] KIND [:KIND] "VALUE"`. The filters are for events that are received raw. */
export function parseFilter(text: string, earlier: Filter[] = []): Filter[] {
  const [, negated, kind = '', value = ''] = /^(not\s+)?(\w+)\s+(?::\2\s+)?(.+)$/is.exec(text.trim()) ?? [];
  const create = KINDS.get(kind.toLowerCase());
  if (!create) {
    throw new InvalidArgumentError(
      `Write it as 'KIND "VALUE"', with one of: ${[...KINDS.keys()].join(', ')}.`,
    );
  }
  // Taken for a part of the value, it would make a filter that silently passes nothing.
  const keyword = KEYWORD.exec(value)?.[1];
  if (keyword) {
    throw new InvalidArgumentError(
      `The ${kind} filter has no option ${keyword}. Write it as '${kind} "VALUE"'.`,
    );
  }
  try {
    const filter = create(/^".*"$/s.test(value) ? unquoteVerbatim(value) : value);
    return [...earlier, negated ? filters.not(filter) : filter];
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}
