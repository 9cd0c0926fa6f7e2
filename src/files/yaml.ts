import {
  type Alias,
  CST,
  type Document,
  isAlias,
  isCollection,
  isNode,
  isPair,
  isScalar,
  Lexer,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from 'yaml';
import { InputError } from '../errors.js';

export interface YamlFile {
  path: string;
  document: Document;
  lines: LineCounter;
}

const MAX_ALIASES = 10_000;
const MAX_DEPTH = 100;
/** For a file with its aliases written out. A value counts as its characters, and at least as `MIN_SIZE`. */
const MAX_SIZE = 2 ** 24;
const MIN_SIZE = 16;
const TOO_DEEP = `Values are nested more than ${MAX_DEPTH} deep.`;

/** Common causes of YAML's errors, by the look of the line. */
const HINTS: [RegExp, string][] = [
  [/\u00a0/, ' The line has a no-break space: retype it.'],
  [/^```/, ' Remove the ``` lines around the text.'],
  [/^\s*\/\//, ' Start a comment with #.'],
  [/^ *\t/, ' Indent with spaces.'],
  [/^[^[{]*[[{].*\$\{/, ' Inside [ ] or { }, put a variable in quotes.'],
  [/: .*: /, ' Put a value that holds ": " in quotes.'],
];

function errorAt({ path, lines }: YamlFile, node: Node, message: string): InputError {
  return new InputError(`${path}:${lines.linePos(node.range?.[0] ?? 0).line}: ${message}`);
}

/** Splitting the text is many times quicker than parsing it. */
function refuseExcess(text: string, path: string): void {
  let [line, aliases, depth, inScalar] = [1, 0, 0, false];
  for (const token of new Lexer().lex(text)) {
    const type: string | null = inScalar ? null : CST.tokenType(token);
    inScalar = type === 'scalar';
    if (type === 'alias' && ++aliases > MAX_ALIASES)
      throw new InputError(`${path}:${line}: There are more than ${MAX_ALIASES} aliases. Use fewer.`);
    if (type === 'flow-seq-end' || type === 'flow-map-end') depth--;
    if ((type === 'flow-seq-start' || type === 'flow-map-start') && ++depth > MAX_DEPTH)
      throw new InputError(`${path}:${line}: ${TOO_DEEP}`);
    if (token.includes('\n')) line += token.split('\n').length - 1;
  }
}

/**
 * Ties each alias to its anchor in one pass, where the library searches the whole document for each.
 * It also bounds the work of whoever follows them.
 */
function bindAliases(file: YamlFile): void {
  const anchors = new Map<string, Exclude<Node, Alias>>();
  const sizes = new Map<Node, number>();

  const bind = (alias: Alias): number => {
    const target = anchors.get(alias.source);
    if (!target)
      throw errorAt(
        file,
        alias,
        `There is no anchor &${alias.source} above. Put a value that begins with * in quotes.`,
      );
    const size = sizes.get(target);
    if (size === undefined)
      throw errorAt(file, alias, `*${alias.source} is inside its own anchor. Remove it.`);
    alias.resolve = () => target;
    return size;
  };

  // The library makes text of a key that is a list or a map, in a time that doubles with each level.
  const measureKey = (key: unknown, depth: number): number => {
    const size = measure(key, depth);
    if (isCollection(isAlias(key) ? anchors.get(key.source) : key))
      throw errorAt(
        file,
        key as Node,
        'A key must be a single value. Put one that begins with [ or { in quotes.',
      );
    return size;
  };

  const measure = (node: unknown, depth: number): number => {
    if (isPair(node)) return measureKey(node.key, depth) + measure(node.value, depth);
    if (isAlias(node)) return bind(node);
    if (!isScalar(node) && !isCollection(node)) return 0;
    if (depth > MAX_DEPTH) throw errorAt(file, node, TOO_DEEP);
    if (node.anchor) anchors.set(node.anchor, node);
    let size = Math.max(MIN_SIZE, isScalar(node) ? String(node.value).length : 0);
    if (isCollection(node)) for (const item of node.items) size += measure(item, depth + 1);
    if (size > MAX_SIZE)
      throw errorAt(file, node, 'Written out, its aliases make the file too large. Use fewer.');
    if (node.anchor) sizes.set(node, size);
    return size;
  };
  measure(file.document.contents, 0);
}

/** The parser's own check takes quadratic time: minutes for a file of 1 MiB. */
function refuseRepeatedKeys(file: YamlFile): void {
  const { document } = file;
  visit(document, {
    Map(_, { items }) {
      const names = new Set<string>();
      for (const key of items.map((item) => item.key).filter(isNode)) {
        const name = String(isAlias(key) ? key.resolve(document) : key);
        if (names.has(name)) throw errorAt(file, key, `"${name}" is given twice. Remove or rename one.`);
        names.add(name);
      }
    },
  });
}

/** Parses one YAML or JSON document. A syntax error gives `path`, the line and the likely remedy. */
export function parseYaml(text: string, path: string, schema: 'core' | 'failsafe' = 'core'): YamlFile {
  refuseExcess(text, path);
  const lines = new LineCounter();
  const document = parseDocument(text, {
    schema,
    lineCounter: lines,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const [error] = document.errors;
  if (error) {
    const { line } = lines.linePos(error.pos[0]);
    if (error.code === 'RESOURCE_EXHAUSTION') throw new InputError(`${path}:${line}: ${TOO_DEEP}`);
    const place = text.split('\n')[line - 1] ?? '';
    const [, hint = ''] = HINTS.find(([pattern]) => pattern.test(place)) ?? [];
    const message = error.code === 'MULTIPLE_DOCS' ? 'The file must be one YAML document' : error.message;
    throw new InputError(`${path}:${line}: ${message}.${hint}`);
  }
  const file = { path, document, lines };
  bindAliases(file);
  refuseRepeatedKeys(file);
  return file;
}
