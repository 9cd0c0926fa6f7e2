import { type Document, isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { InputError } from '../../errors.js';

interface Source {
  path: string;
  document: Document;
  lines: LineCounter;
}

const MAX_MERGES = 8;

/** Common causes of YAML's errors, by the look of the line. */
const HINTS: [RegExp, string][] = [
  [/\u00a0/, ' The line has a no-break space: retype it.'],
  [/^```/, ' Remove the ``` lines around the text.'],
  [/[[{][^$]*\$\{/, ' Inside [ ] or { }, put a variable in quotes.'],
  [/: .*: /, ' Put a value that holds ": " in quotes.'],
];

/** A value in a YAML file that knows its line. Scalars are the text as written, so 010 stays 010. */
export class Field {
  readonly name: string;
  readonly #source: Source;
  readonly #node: unknown;
  readonly #offset: number;

  private constructor(source: Source, name: string, node: unknown, offset: number) {
    this.name = name;
    this.#source = source;
    this.#offset = offset;
    this.#node = isAlias(node) ? node.resolve(source.document) : node;
    if (isAlias(node) && !this.#node) throw this.error(`There is no anchor &${node.source} above.`);
  }

  static parse(text: string, path: string): Field {
    const lines = new LineCounter();
    // Keys are compared in `entries`, in linear time.
    const options = { schema: 'failsafe', lineCounter: lines, prettyErrors: false, uniqueKeys: false };
    const document = parseDocument(text, options);
    const [error] = document.errors;
    if (!error) return new Field({ path, document, lines }, 'The file', document.contents, 0);
    const { line } = lines.linePos(error.pos[0]);
    const place = text.split('\n')[line - 1] ?? '';
    const [, hint = ''] = HINTS.find(([pattern]) => pattern.test(place)) ?? [];
    const message = error.code === 'MULTIPLE_DOCS' ? 'A launch file is one YAML document' : error.message;
    throw new InputError(`${path}:${line}: ${message}.${hint}`);
  }

  get isList(): boolean {
    return isSeq(this.#node);
  }

  get isMap(): boolean {
    return isMap(this.#node);
  }

  /** Whether nothing was written, not even "". */
  get isEmpty(): boolean {
    const node = this.#node;
    return (
      !node || (isScalar(node) && node.type === 'PLAIN' && /^(?:|~|null)$/.test(String(node.value ?? '')))
    );
  }

  error(message: string): InputError {
    return new InputError(
      `${this.#source.path}:${this.#source.lines.linePos(this.#offset).line}: ${message}`,
    );
  }

  /** Gives this field's line to any InputError of `read`. */
  locating<Value>(read: () => Value): Value {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError ? this.error(error.message) : error;
    }
  }

  text(): string {
    if (this.#node && !isScalar(this.#node)) throw this.error(`${this.name} must be a single value.`);
    const text = String(isScalar(this.#node) ? (this.#node.value ?? '') : '');
    if (text.includes('\0')) throw this.error(`${this.name} holds a NUL character. Remove it.`);
    return text;
  }

  /** The items of a list; a single value counts as a list of one. */
  items(): Field[] {
    if (!isSeq(this.#node)) return this.isEmpty ? [] : [this];
    return this.#node.items.map((item) => this.#child(`Each item of ${this.name}`, item, item));
  }

  /** The entries of a map, with those merged in by `<<`. Any key outside `allowed` is an error. */
  entries(allowed?: readonly string[], depth = 0): Map<string, Field> {
    if (this.isEmpty) return new Map();
    if (!isMap(this.#node)) throw this.error(`${this.name} must be a map of "key: value" lines.`);
    const own = new Map<string, Field>();
    for (const { key, value } of this.#node.items) {
      const name = this.#child('A key', key, key).text();
      const field = this.#child(`"${name}"`, value, key);
      if (own.has(name)) throw field.error(`"${name}" is given twice. Remove or rename one.`);
      if (allowed && name !== '<<' && !allowed.includes(name)) {
        throw field.error(`${this.name} has no setting "${name}". Use one of: ${allowed.join(', ')}.`);
      }
      own.set(name, field);
    }
    const merge = own.get('<<');
    own.delete('<<');
    const merged = merge?.items() ?? [];
    // Each level may merge fewer maps than the one above, which bounds the work.
    if (merge && merged.length > MAX_MERGES >> depth) throw merge.error('Too many maps are merged with <<.');
    return new Map([...merged.reverse().flatMap((item) => [...item.entries(allowed, depth + 1)]), ...own]);
  }

  #child(name: string, node: unknown, place: unknown): Field {
    return new Field(this.#source, name, node, (place as Node | null)?.range?.[0] ?? this.#offset);
  }
}
