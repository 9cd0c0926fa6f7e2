import { InputError } from '../../errors.js';
import { isRecord, type Options, plainKey, readOptions, shown } from './options.js';
import { isLoadingPlugin } from './plugins.js';

/** A kind of extractor, processor, augmentation or classifier: its settings, and how to make one from them. */
export interface Part<Product, Values = Record<string, unknown>> {
  options: Options<Values>;
  create(options: Values): Product;
}

/** A part as a recipe names it: its type and its settings. */
export interface PartSpec {
  type: string;
  [option: string]: unknown;
}

/** Lets the types of the settings follow from `options`. */
export function part<Product, Values>(definition: Part<Product, Values>): Part<Product> {
  return definition as unknown as Part<Product>;
}

/** The parts of one kind, by the names that recipes use. */
export class Registry<Product> {
  readonly #kind: string;
  readonly #builtIn: ReadonlySet<string>;
  readonly #fromPlugins = new Set<string>();
  readonly #parts: Map<string, Part<Product>>;

  /** @internal */
  constructor(kind: string, builtIn: Record<string, Part<Product>>) {
    this.#kind = kind;
    this.#parts = new Map(Object.entries(builtIn));
    this.#builtIn = new Set(this.#parts.keys());
  }

  /** Makes a part of your own available to recipes, and to models that name it, in this thread. */
  define<Values>(type: string, definition: Part<Product, Values>): void {
    if (this.#find(type))
      throw new InputError(`The ${this.#kind} "${type}" exists already. Choose another name.`);
    if (typeof definition?.create !== 'function' || !isRecord(definition.options)) {
      throw new InputError(
        `The ${this.#kind} "${type}" needs "options", which may be {}, and a function "create".`,
      );
    }
    this.#parts.set(type, part(definition));
    if (isLoadingPlugin()) this.#fromPlugins.add(type);
  }

  /** @internal */
  originOf({ type }: PartSpec): 'built-in' | 'plugin' | 'program' {
    return this.#builtIn.has(type) ? 'built-in' : this.#fromPlugins.has(type) ? 'plugin' : 'program';
  }

  /** @internal Checks a part of a recipe and fills in its settings. A name alone stands for `{ type: name }`. */
  resolve(given: unknown, where: string): PartSpec {
    const entries = isRecord(given) ? Object.entries(given) : [['type', given] as const];
    const name = entries.find(([key]) => plainKey(key) === 'type')?.[1];
    const found = typeof name === 'string' ? this.#find(name) : undefined;
    if (!found) {
      const fault =
        name === undefined
          ? `needs the type of its ${this.#kind}`
          : `names the unknown ${this.#kind} ${shown(name)}`;
      throw new InputError(
        `${where} ${fault}. Use one of: ${[...this.#parts.keys()].join(', ')}; or define it in code first, in a file given with --plugin.`,
      );
    }
    const settings = Object.fromEntries(entries.filter(([key]) => plainKey(key) !== 'type'));
    return { type: found[0], ...readOptions(found[1].options, settings, where) };
  }

  /** @internal Takes what `resolve` gave. */
  create({ type, ...options }: PartSpec): Product {
    return (this.#parts.get(type) as Part<Product>).create(options);
  }

  #find(type: string): [string, Part<Product>] | undefined {
    return [...this.#parts].find(([name]) => plainKey(name) === plainKey(type));
  }
}
