import { type Document, isAlias, isNode, LineCounter, parseDocument, visit } from 'yaml';
import { InputError } from '../errors.js';

export interface YamlFile {
  path: string;
  document: Document;
  lines: LineCounter;
}

/** Common causes of YAML's errors, by the look of the line. */
const HINTS: [RegExp, string][] = [
  [/\u00a0/, ' The line has a no-break space: retype it.'],
  [/^```/, ' Remove the ``` lines around the text.'],
  [/^\s*\/\//, ' Start a comment with #.'],
  [/^ *\t/, ' Indent with spaces.'],
  [/^[^[{]*[[{].*\$\{/, ' Inside [ ] or { }, put a variable in quotes.'],
  [/: .*: /, ' Put a value that holds ": " in quotes.'],
];

/** The parser's own check takes quadratic time: minutes for a file of 1 MiB. */
function refuseRepeatedKeys({ path, document, lines }: YamlFile): void {
  visit(document, {
    Map(_, { items }) {
      const names = new Set<string>();
      for (const key of items.map((item) => item.key).filter(isNode)) {
        const name = String(isAlias(key) ? key.resolve(document) : key);
        if (names.has(name)) {
          const { line } = lines.linePos(key.range?.[0] ?? 0);
          throw new InputError(`${path}:${line}: "${name}" is given twice. Remove or rename one.`);
        }
        names.add(name);
      }
    },
  });
}

/** Parses one YAML or JSON document. A syntax error gives `path`, the line and the likely remedy. */
export function parseYaml(text: string, path: string, schema: 'core' | 'failsafe' = 'core'): YamlFile {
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
    const place = text.split('\n')[line - 1] ?? '';
    const [, hint = ''] = HINTS.find(([pattern]) => pattern.test(place)) ?? [];
    const message = error.code === 'MULTIPLE_DOCS' ? 'The file must be one YAML document' : error.message;
    throw new InputError(`${path}:${line}: ${message}.${hint}`);
  }
  const file = { path, document, lines };
  refuseRepeatedKeys(file);
  return file;
}
