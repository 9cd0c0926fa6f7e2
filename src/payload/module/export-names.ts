import { groupBy } from '../../group-by.js';
import { type Definition, isMessageType } from '../reflection.js';

/** What cannot name both a constant and a type in a module, and the globals that the module uses. */
const RESERVED = new Set(
  `abstract any arguments as asserts await bigint boolean break case catch class const continue debugger
  declare default delete do else enum eval export exports extends false finally for function globalThis if
  implements import in infer instanceof interface intrinsic keyof let never new null number object package
  private protected public readonly require return static string super switch symbol this throw true try
  type typeof undefined unique unknown var void while with yield Infinity NaN Uint8Array`.split(/\s+/),
);

/** The names under which a generated module exports its definitions. */
export class ExportNames {
  readonly #taken = new Set(RESERVED);
  readonly #values = new Map<Definition, string>();
  readonly #inputs = new Map<Definition, string>();

  /**
   * A definition goes by its own name. Of several with one name, the one that stands out keeps it: one of
   * `own` before an imported one, and then a top-level one before a nested one. The others take on as
   * many of the names around them as tell them apart, as in `Outer_Inner`.
   */
  constructor(definitions: readonly Definition[], own: ReadonlySet<Definition>) {
    const rank = (node: Definition): number => (own.has(node) ? 0 : 2) + (isMessageType(node.parent) ? 1 : 0);
    let unnamed = definitions;
    for (let depth = 1; unnamed.length > 0; depth++) {
      const partsOf = ({ fullName }: Definition): string[] => fullName.slice(1).split('.');
      for (const [name, rivals] of groupBy(unnamed, (node) => partsOf(node).slice(-depth).join('_'))) {
        const [first, second] = rivals.toSorted((a, b) => rank(a) - rank(b));
        const standsOut = !second || (depth === 1 && rank(first) < rank(second));
        const isFree = !this.#taken.has(name) || RESERVED.has(name);
        const named = standsOut && isFree ? [first] : rivals.filter((node) => partsOf(node).length <= depth);
        for (const node of named) this.#values.set(node, this.claim(name));
      }
      unnamed = unnamed.filter((node) => !this.#values.has(node));
    }
    for (const node of definitions.filter(isMessageType)) {
      this.#inputs.set(node, this.claim(`${this.of(node)}Fields`));
    }
  }

  /** The name of the constant, and of the type that listeners receive. */
  of(definition: Definition): string {
    return this.#values.get(definition) as string;
  }

  /** The name of the type that informers accept. */
  inputOf(definition: Definition): string {
    return this.#inputs.get(definition) ?? this.of(definition);
  }

  /** The name, with as many underscores after it as make it new. */
  claim(name: string): string {
    if (this.#taken.has(name)) return this.claim(`${name}_`);
    this.#taken.add(name);
    return name;
  }
}
