// Splits protobuf's text format into tokens, and tells which field each belongs to. It judges
// nothing: that is left to protobufjs.
import type { Field, Type } from 'protobufjs';
import { messageTypeOf, protoNameOf } from '../reflection.js';
import { endOfQuoted } from './literals.js';

export interface Token {
  readonly text: string;
  readonly offset: number;
  /** Set on the name of a known field. */
  names?: Field;
  /** Set on a scalar value of a known field. */
  contentOf?: Field;
  /** Set on the key of a map's entry. */
  keyOf?: Field;
  /** Set on a word where the name of a field of this type should be. */
  unknownIn?: Type;
  /** Set on a closing brace: a required field that the message lacks. */
  lacks?: Field;
}

/** A message, or the entry of a map, whose braces are open. */
interface Block {
  readonly type: Type | undefined;
  readonly entryOf: Field | undefined;
  readonly seen: Set<Field>;
  field?: Field;
  inKey?: boolean;
  expectsValue?: boolean;
  inList?: boolean;
  inExtensionName?: boolean;
}

const PUNCTUATION = '{}<>[]:,;';
const WORD = /[^\s{}<>[\]:,;"'#]+/y;

function endOfToken(text: string, offset: number): number {
  if (PUNCTUATION.includes(text[offset])) return offset + 1;
  if (text[offset] === '"' || text[offset] === "'") return endOfQuoted(text, offset) ?? text.length;
  WORD.lastIndex = offset;
  WORD.test(text);
  return WORD.lastIndex;
}

export function tokenize(text: string, start = 0): Token[] {
  const tokens: Token[] = [];
  const blank = /\s+|#[^\n]*/y;
  for (let offset = start; offset < text.length; ) {
    blank.lastIndex = offset;
    const isBlank = blank.test(text);
    const end = isBlank ? blank.lastIndex : endOfToken(text, offset);
    if (!isBlank) tokens.push({ text: text.slice(offset, end), offset });
    offset = end;
  }
  return tokens;
}

function fieldNamed(type: Type | undefined, name: string): Field | undefined {
  const plain = (text: string): string => text.replaceAll('_', '').toLowerCase();
  return (
    type?.fieldsArray.find((field) => protoNameOf(field) === name) ??
    type?.fieldsArray.find((field) => plain(field.name) === plain(name))
  );
}

function opened({ field, entryOf }: Block): Block {
  const isEntry = field?.map && !entryOf;
  const type = field && !isEntry ? messageTypeOf(field) : undefined;
  return { type, entryOf: isEntry ? field : undefined, seen: new Set() };
}

function readWord(block: Block, token: Token): void {
  if (block.expectsValue || block.inList || /^["']/.test(token.text)) {
    token[block.inKey ? 'keyOf' : 'contentOf'] = block.field;
    block.expectsValue = token.text === '-';
  } else if (block.entryOf) {
    block.field = block.entryOf;
    block.inKey = token.text === 'key';
  } else {
    block.field = fieldNamed(block.type, token.text);
    token.names = block.field;
    if (block.field) block.seen.add(block.field);
    else token.unknownIn = block.type;
  }
}

function readBracket(block: Block, { text }: Token, previous: Token | undefined): void {
  const opensList = block.expectsValue || previous?.names !== undefined;
  block.inList = text === '[' && opensList;
  block.inExtensionName = text === '[' && !opensList;
  block.expectsValue = false;
  if (block.inExtensionName) block.field = undefined;
}

/** Marks the tokens of a message's fields, which have no braces around them all. */
export function annotate(type: Type, tokens: Token[]): Token[] {
  const blocks: Block[] = [{ type, entryOf: undefined, seen: new Set() }];
  for (const [index, token] of tokens.entries()) {
    const block = blocks[blocks.length - 1];
    if (token.text === '[' || token.text === ']') readBracket(block, token, tokens[index - 1]);
    else if (block.inExtensionName || token.text === ',' || token.text === ';') continue;
    else if (token.text === ':') block.expectsValue = true;
    else if (token.text === '{' || token.text === '<') {
      block.expectsValue = false;
      blocks.push(opened(block));
    } else if (token.text !== '}' && token.text !== '>') readWord(block, token);
    else if (blocks.length > 1) {
      token.lacks = block.type?.fieldsArray.find((field) => field.required && !block.seen.has(field));
      blocks.pop();
    }
  }
  return tokens;
}
