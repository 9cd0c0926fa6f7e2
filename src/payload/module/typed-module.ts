import type { Enum, ReflectionObject, Type } from 'protobufjs';
import { type Definition, descendants, isEnum, isField, isMessageType, outermost } from '../reflection.js';
import { ExportNames } from './export-names.js';
import { docComment, messageShapes } from './message-shapes.js';

/** TypeScript, or the JavaScript and the declarations that it compiles to. */
export type Language = 'typescript' | 'javascript' | 'declarations';

export interface ModuleOptions {
  /** The comment in the first line. */
  heading: string;
  /** Where the module imports `messageTypesFrom` and `MessageType` from. */
  runtime: string;
}

interface Package {
  nested: Record<string, unknown>;
}

const selfAndBelow = (node: ReflectionObject): ReflectionObject[] => [node, ...descendants(node)];

/** What must be defined beside a node: its fields' types, its extensions, and what it extends. */
function needs(node: ReflectionObject): ReflectionObject[] {
  const fields = isMessageType(node) ? node.fieldsArray : [node].filter(isField);
  return fields.flatMap(({ resolvedType, declaringField, extensionField }) =>
    [resolvedType, declaringField, extensionField?.parent].filter((other) => other != null),
  );
}

/** The definitions and all that they use, as top-level nodes. The rest of an imported file is left out. */
function withAllUsed(definitions: readonly Definition[]): ReflectionObject[] {
  const nodes = new Set<ReflectionObject>(definitions.map(outermost));
  for (const node of nodes) for (const used of selfAndBelow(node).flatMap(needs)) nodes.add(outermost(used));
  return [...nodes];
}

/** Like JSON, but a default may be NaN, infinite or -0. */
function literal(value: unknown): string {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${literal(item)}`).join(',')}}`;
}

/** Top-level nodes in protobufjs's JSON form, as a JavaScript expression. */
function definitionsLiteral(nodes: readonly ReflectionObject[]): string {
  const newPackage = (): Package => ({ nested: Object.create(null) });
  const root = newPackage();
  for (const node of nodes) {
    let parent = root;
    for (const name of node.fullName.split('.').slice(1, -1)) {
      parent.nested[name] ??= newPackage();
      parent = parent.nested[name] as Package;
    }
    parent.nested[node.name] = node.toJSON();
  }
  return literal(root);
}

/** The source of a module that exports messages and enums by name, with all that they use. */
export class TypedModule {
  readonly #options: ModuleOptions;
  readonly #definitions: Definition[];
  readonly #literal: string;
  readonly #names: ExportNames;
  readonly #messageType: string;

  constructor(own: readonly Definition[], options: ModuleOptions) {
    const nodes = withAllUsed(own);
    this.#options = options;
    this.#literal = definitionsLiteral(nodes);
    this.#definitions = nodes
      .flatMap((node) => [node, ...descendants(node)])
      .filter((node) => isMessageType(node) || isEnum(node));
    this.#names = new ExportNames(this.#definitions, new Set(own));
    this.#messageType = this.#names.claim('MessageType');
  }

  /** The names of the exported message types. */
  get messages(): string[] {
    return this.#definitions.filter(isMessageType).map((type) => this.#names.of(type));
  }

  source(language: Language): string {
    const parts = this.#definitions.map((node) =>
      isMessageType(node) ? this.#message(node, language) : this.#enum(node, language),
    );
    return `${[this.#head(language), ...parts].join('\n\n')}\n`;
  }

  /** No name in a .proto file has a `$`. */
  #head(language: Language): string {
    const { heading, runtime } = this.#options;
    const alias = this.#messageType === 'MessageType' ? '' : ` as ${this.#messageType}`;
    const lines = [`// ${heading.replace(/\s+/g, ' ')}`];
    if (this.messages.length === 0) return lines[0];
    if (language !== 'javascript')
      lines.push(`import type { MessageType${alias} } from ${JSON.stringify(runtime)};`);
    if (language !== 'declarations') {
      lines.push(`import { messageTypesFrom as $typesFrom } from ${JSON.stringify(runtime)};`, '');
      lines.push(`const $type = $typesFrom(${this.#literal});`);
    }
    return lines.join('\n');
  }

  #message(type: Type, language: Language): string {
    const name = this.#names.of(type);
    const value = `$type('${type.fullName}')`;
    if (language === 'javascript') return `export const ${name} = ${value};`;
    const typed = `const ${name}: ${this.#messageType}<${name}, ${this.#names.inputOf(type)}>`;
    const constant = language === 'typescript' ? `${typed} = ${value}` : `declare ${typed}`;
    return `${messageShapes(type, this.#names)}\nexport ${constant};`;
  }

  #enum(type: Enum, language: Language): string {
    const name = this.#names.of(type);
    const values = Object.entries(type.values).map(([key, number]) => `${key}: ${number}`);
    const object = `{ ${values.join(', ')} }`;
    if (language === 'javascript') return `export const ${name} = ${object};`;
    const constant =
      language === 'typescript'
        ? `const ${name} = ${object} as const`
        : `declare const ${name}: { ${values.map((value) => `readonly ${value}`).join('; ')} }`;
    return `${docComment(type.comment)}export ${constant};\nexport type ${name} = (typeof ${name})[keyof typeof ${name}];`;
  }
}
