import { InputError } from '../../errors.js';
import { hideSecrets } from '../../transport/secrets.js';

/** One part of a specification, such as `A B -> |filter| C`, with its URIs and filters still as text. */
export interface Forwarding {
  readonly left: readonly string[];
  readonly right: readonly string[];
  readonly bothWays: boolean;
  readonly filters: readonly string[];
}

/** An arrow, a separator, a filter between bars, a URI (whose options ";" may join), or a stray character. */
const TOKEN = /<->|->|;|\|(?:"(?:[^"\\]|\\.)*"|[^|"])*\||(?:(?!->)[^\s;|<>]|;(?=\w+=))+|\S/gs;

const isArrow = (token: string): boolean => token === '->' || token === '<->';
const isFilter = (token: string): boolean => token.startsWith('|');

function parseForwarding(tokens: readonly string[]): Forwarding {
  const refuse = (remedy: string): never => {
    throw new InputError(`Cannot forward "${hideSecrets(tokens.join(' '))}". ${remedy}`);
  };
  if (tokens.includes('|')) refuse('Close each filter with a second "|", and each quote within it.');
  if (tokens.filter(isArrow).length !== 1 || tokens.includes('<') || tokens.includes('>'))
    refuse(
      `Write 'A -> B' or 'A <-> B', in quotes so that the shell leaves ">" alone, and join several with ";".`,
    );

  const arrow = tokens.findIndex(isArrow);
  const bothWays = tokens[arrow] === '<->';
  const filterCount = tokens.filter(isFilter).length;
  const left = tokens.slice(0, arrow);
  const filters = tokens.slice(arrow + 1, arrow + 1 + filterCount);
  const right = tokens.slice(arrow + 1 + filterCount);
  if (filterCount > 0 && bothWays) refuse('Filters work in one direction only. Use "->".');
  if (!filters.every(isFilter) || left.some(isFilter)) refuse('Put filters directly after the arrow.');
  if (left.length === 0 || right.length === 0) refuse('Put a URI on each side of the arrow.');
  return { left, right, bothWays, filters: filters.map((filter) => filter.slice(1, -1).trim()) };
}

/** Parses RSB's forwarding syntax. */
export function parseSpecification(text: string): Forwarding[] {
  const parts: string[][] = [[]];
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === ';') parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  const filled = parts.filter((tokens) => tokens.length > 0);
  return (filled.length > 0 ? filled : [[]]).map(parseForwarding);
}
