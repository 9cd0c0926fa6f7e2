// Finds the classes that a user has listed. A class such as "Crying, sobbing" goes by each of its parts too.
import { InputError } from '../../../errors.js';
import { indices } from '../../dsp/statistics.js';
import { shown } from '../../parts/options.js';

const MOST_SUGGESTIONS = 5;

const keyOf = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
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

function byPart(wanted: string, names: readonly string[]): string {
  const found = names.filter((name) => partsOf(name).some((part) => keyOf(part) === keyOf(wanted)));
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new InputError(`${shown(wanted)} could be ${either(found)}. Give the whole name.`);
  const similar = suggestionsFor(wanted, names);
  const hint = similar.length > 0 ? ` Did you mean ${either(similar)}?` : '';
  throw new InputError(
    `The network knows no sound ${shown(wanted)}.${hint} "rsb sound tag --onnx FILE --list" prints all that it knows.`,
  );
}

/** The indices of the classes that `lists` name. Each list has commas between its names, which may hold commas too. */
export function chooseClasses(lists: readonly string[], names: readonly string[]): number[] {
  const whole = new Map(names.map((name) => [keyOf(name), name]));
  const longest = Math.max(...names.map((name) => name.split(',').length));
  const chosen = new Set<string>();
  for (const list of lists) {
    const items = list.split(/[,;\n]/).filter(keyOf);
    while (items.length > 0) {
      const nameOf = (count: number): string | undefined => whole.get(keyOf(items.slice(0, count).join()));
      const count = indices(longest + 1).findLast((count) => count > 0 && nameOf(count)) ?? 1;
      chosen.add(nameOf(count) ?? byPart(items[0].trim(), names));
      items.splice(0, count);
    }
  }
  if (chosen.size === 0)
    throw new InputError('The list of sounds is empty. Name some, such as "dog,doorbell".');
  return [...chosen].map((name) => names.indexOf(name));
}
