import { isAlias, isMap, isScalar, isSeq, type Node } from 'yaml';
import { InputError } from '../errors.js';
import { parseYaml, type YamlFile } from './yaml.js';

const MAX_MERGES = 8;
const REFERENCE = /\$\$\{|\$\{(\w+)(?::-([^}]*))?\}|\$\{/g;
const MAX_EXPANSION = 65_536;

export const fromEnvironment = (name: string): string | undefined =>
  Object.hasOwn(process.env, name) ? process.env[name] : undefined;

/** A value in a YAML file that knows its line. Scalars are the text as written, so 010 stays 010. */
export class YamlField {
  readonly name: string;
  readonly #source: YamlFile;
  readonly #node: unknown;
  readonly #offset: number;

  private constructor(source: YamlFile, name: string, node: unknown, offset: number) {
    this.name = name;
    this.#source = source;
    this.#offset = offset;
    this.#node = isAlias(node) ? node.resolve(source.document) : node;
  }

  static parse(text: string, path: string): YamlField {
    const source = parseYaml(text, path, 'failsafe');
    return new YamlField(source, 'The file', source.document.contents, 0);
  }

  get isList(): boolean {
    return isSeq(this.#node);
  }

  get isMap(): boolean {
    return isMap(this.#node);
  }

  /** Whether it is a single value without quotes. */
  get isPlain(): boolean {
    return isScalar(this.#node) && this.#node.type === 'PLAIN';
  }

  /** Whether nothing was written, not even "". */
  get isEmpty(): boolean {
    return !this.#node || (this.isPlain && /^(?:|~|null)$/.test(this.text()));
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

  /**
   * Its text, or a part of that, with each `${NAME}` or `${NAME:-DEFAULT}` replaced. Values are not searched
   * again. `remedy` follows the error for a variable that `lookUp` lacks.
   */
  expand(lookUp: (name: string) => string | undefined, remedy: string, text = this.text()): string {
    let size = 0;
    return text.replace(REFERENCE, (whole, name?: string, fallback?: string) => {
      if (whole === '$${') return '${';
      if (name === undefined) throw this.error(`Write a variable as \${NAME}, or a literal "\${" as "$\${".`);
      const found = lookUp(name);
      const value = found || (fallback ?? found);
      if (value === undefined) throw this.error(`There is no variable "${name}". ${remedy}`);
      size += value.length;
      if (size > MAX_EXPANSION) throw this.error(`${this.name} grows beyond ${MAX_EXPANSION} characters.`);
      return value;
    });
  }

  /** The items of a list; a single value counts as a list of one. */
  items(): YamlField[] {
    if (!isSeq(this.#node)) return this.isEmpty ? [] : [this];
    return this.#node.items.map((item) => this.#child(`Each item of ${this.name}`, item, item));
  }

  /** The entries of a map, with those merged in by `<<`. Any key outside `allowed` is an error. */
  entries(allowed?: readonly string[], depth = 0): Map<string, YamlField> {
    if (this.isEmpty) return new Map();
    if (!isMap(this.#node)) {
      const hint = String(this.#node).includes(':\u00a0')
        ? ' A no-break space follows a colon: retype it.'
        : '';
      throw this.error(`${this.name} must be a map of "key: value" lines.${hint}`);
    }
    const own = new Map<string, YamlField>();
    for (const { key, value } of this.#node.items) {
      const name = this.#child('A key', key, key).text();
      const field = this.#child(`"${name}"`, value, key);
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

  #child(name: string, node: unknown, place: unknown): YamlField {
    return new YamlField(this.#source, name, node, (place as Node | null)?.range?.[0] ?? this.#offset);
  }
}
