// Finds the classes that a user has listed. A class such as "Crying, sobbing" goes by each of its parts too.
import { InputError } from '../../../errors.js';
import { indices } from '../../dsp/statistics.js';
import { shown } from '../../parts/options.js';

const MOST_SUGGESTIONS = 5;

export const keyOf = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
const partsOf = (name: string): string[] => name.split(',');

/** Two letters that have changed places count as one slip. */
function slips(a: string, b: string): number {
  const rows = [indices(b.length + 1)];
  for (let i = 1; i <= a.length; i++) {
    rows.push([i]);
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      const replaced = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      rows[i][j] = Math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, replaced, swapped);
    }
  }
  return rows[a.length][b.length];
}

function suggestionsFor(wanted: string, names: readonly string[]): string[] {
  const words = (text: string): string[] => [text, ...text.split(/[\s_,-]+/)].map(keyOf).filter(Boolean);
  const own = words(wanted.slice(0, 100));
  const distance = (name: string): number =>
    Math.min(
      ...[...partsOf(name).map(keyOf), ...words(name)].flatMap((key, rank) =>
        own.map((word, index) => {
          const share =
            key.includes(word) && word.length > 3
              ? (key.length - word.length) / 100
              : slips(word, key) / word.length;
          // A likeness of whole names comes before one of single words.
          return share > 0.34 ? Infinity : share + (index > 0 ? 0.4 : 0) + rank / 100;
        }),
      ),
    );
  return names
    .map((name) => ({ name, distance: distance(name) }))
    .filter(({ distance }) => distance < Infinity)
    .sort((a, b) => a.distance - b.distance)
    .map(({ name }) => name);
}

const either = (names: string[]): string =>
  new Intl.ListFormat('en', { type: 'disjunction' }).format(names.slice(0, MOST_SUGGESTIONS).map(shown));

export function didYouMean(wanted: string, names: readonly string[]): string {
  const similar = suggestionsFor(wanted, names);
  return similar.length > 0 ? ` Did you mean ${either(similar)}?` : '';
}

/** The index of the class with that name, or with that part of a name. */
export function classCalled(wanted: string, names: readonly string[]): number | undefined {
  const whole = names.findLastIndex((name) => keyOf(name) === keyOf(wanted));
  if (whole >= 0) return whole;
  const found = names.filter((name) => partsOf(name).some((part) => keyOf(part) === keyOf(wanted)));
  if (found.length > 1)
    throw new InputError(`${shown(wanted)} could be ${either(found)}. Give the whole name.`);
  return found.length === 1 ? names.indexOf(found[0]) : undefined;
}

/** The entries of `lists`, as they are written. Commas part them, except within one of `names`. */
export function namesIn(lists: readonly string[], names: readonly string[]): string[] {
  const whole = new Set(names.map(keyOf));
  const longest = Math.max(1, ...names.map((name) => partsOf(name).length));
  const listed: string[] = [];
  for (const list of lists) {
    const items = list.split(/[,;\n]/).filter(keyOf);
    while (items.length > 0) {
      const count = indices(longest + 1).findLast((count) => whole.has(keyOf(items.slice(0, count).join())));
      listed.push(
        items
          .splice(0, count || 1)
          .join()
          .trim(),
      );
    }
  }
  if (listed.length > 0) return listed;
  throw new InputError('The list of sounds is empty. Name some, such as "dog,doorbell".');
}

/** The indices of the classes that `lists` name. */
export function chooseClasses(lists: readonly string[], names: readonly string[]): number[] {
  const chosen = namesIn(lists, names).map((wanted) => {
    const index = classCalled(wanted, names);
    if (index !== undefined) return index;
    throw new InputError(
      `The network knows no sound ${shown(wanted)}.${didYouMean(wanted, names)} "rsb sound tag --list" prints all that it knows.`,
    );
  });
  return [...new Set(chosen)];
}
