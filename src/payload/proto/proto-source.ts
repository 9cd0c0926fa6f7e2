import protobuf, { type Field, type IParserResult, type Root } from 'protobufjs';
import { InputError, messageOf } from '../../errors.js';
import { failsWith, fewestThatFail } from '../bisect.js';
import { protoNameOf } from '../reflection.js';
import { carryDefaults } from './exact-defaults.js';
import { COMMENT, STRING } from './lexical.js';

const literally = (text: string): string => text.replace(/[^\w]/g, '\\$&');

function parse(text: string, root: Root, path: string): IParserResult {
  // The parser marks what it makes with this name.
  Object.assign(protobuf.parse, { filename: path });
  try {
    return protobuf.parse(text, root, { alternateCommentMode: true });
  } finally {
    Object.assign(protobuf.parse, { filename: null });
  }
}

function reworded(problem: string): string {
  if (/^illegal [\w ]+ 'null'/.test(problem)) return 'the file ends too early. Is a closing brace missing?';
  const [, found, expected] = /^illegal token '(.*)', '(.*)' expected$/.exec(problem) ?? [];
  if (found) return `expected "${expected}" before "${found}".`;
  return `${problem}.`;
}

/** The text of one .proto file. protobufjs gives the line of few faults, so this finds the others'. */
export class ProtoSource {
  readonly path: string;
  readonly #text: string;

  constructor(path: string, text: string) {
    this.path = path;
    this.#text = text;
  }

  /** The messages whose comment says `@create_collection`. */
  get collected(): string[] {
    const pattern = new RegExp(`${STRING}|((?:(?:${COMMENT})\\s*)+)(?:message\\s+(\\w+))?`, 'g');
    return [...this.#text.matchAll(pattern)].flatMap(([, comments, name]) =>
      name && /@create_collection\b/.test(comments) ? name : [],
    );
  }

  parseInto(root: Root): IParserResult {
    const syntax = /\bsyntax\s*=\s*["'](?!proto[23]["'])/;
    if (this.#lineOf(syntax))
      throw this.#error(this.#lineOf(syntax), 'the syntax must be "proto2" or "proto3".');
    const text = carryDefaults(this.#text);
    try {
      return parse(text, root, this.path);
    } catch (cause) {
      const message = messageOf(cause);
      const [, problem, line] = /^(.*?) \((?:.*, )?line (\d+)\)$/s.exec(message) ?? [];
      if (line) throw this.#error(Number(line), reworded(problem));
      const ownLine = this.#firstLineThatFails(text, message);
      if (ownLine) throw this.#error(ownLine, `${message}.`);
      const [, name = ''] = /^duplicate name '(\w+)'/.exec(message) ?? [];
      const declaration = new RegExp(`\\b(?:message|enum|service)\\s+${name}\\b`);
      throw this.#error(this.#lineOf(declaration), `${message}. Another file defines it too: load only one.`);
    }
  }

  errorAtImport(name: string, problem: string): InputError {
    return this.#error(this.#lineOf(new RegExp(`["']${literally(name)}["']`)), problem);
  }

  errorAtField(field: Field, problem: string): InputError {
    const named = `${protoNameOf(field)}\\s*=`;
    const typed = `${literally(field.type)}[\\s>]+${named}`;
    const patterns = [`${typed}\\s*${field.id}\\b`, typed, `\\b${named}`];
    return this.#error(patterns.map((source) => this.#lineOf(new RegExp(source))).find(Boolean), problem);
  }

  #error(line: number | undefined, problem: string): InputError {
    return new InputError(`${this.path}${line ? `:${line}` : ''}: ${problem}`);
  }

  #lineOf(pattern: RegExp): number | undefined {
    const code = this.#text.replace(new RegExp(`${STRING}|(${COMMENT})`, 'g'), (match, comment?: string) =>
      comment ? comment.replace(/[^\n]+/g, ' ') : match,
    );
    const offset = code.search(pattern);
    return offset < 0 ? undefined : code.slice(0, offset).split('\n').length;
  }

  /** Undefined if the text is sound on its own. */
  #firstLineThatFails(text: string, message: string): number | undefined {
    const lines = text.split('\n');
    const parseFirst = (count: number): unknown =>
      parse(lines.slice(0, count).join('\n'), new protobuf.Root(), this.path);
    if (!failsWith(message, () => parseFirst(lines.length))) return undefined;
    return fewestThatFail(lines.length, message, parseFirst);
  }
}
