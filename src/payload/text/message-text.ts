// Protobuf's text format, through protobufjs. Added here: quoted enum values, which RSB's manual
// uses, field names exactly as in the .proto file, readable Unicode, and a position for each error.
import type { Field, Type } from 'protobufjs';
import textformat from 'protobufjs/ext/textformat.js';
import { decodeUtf8 } from '../../bytes.js';
import { type InputError, messageOf } from '../../errors.js';
import { escapeControls } from '../../printable.js';
import { fewestThatFail } from '../bisect.js';
import { messageType } from '../message-type.js';
import { protoNameOf } from '../reflection.js';
import { errorAt, formatReal } from './literals.js';
import { annotate, type Token, tokenize } from './text-tokens.js';

const enumValuesOf = (field: Field | undefined): string[] | undefined =>
  field?.resolvedType && 'values' in field.resolvedType ? Object.keys(field.resolvedType.values) : undefined;

function forParser({ text, names, contentOf: field }: Token): string {
  if (names) return names.name;
  return enumValuesOf(field) ? text.replace(/^(["'])(\w+)\1$/, '$2') : text;
}

/** With one token a line, the line in an error of protobufjs names the token. */
const parseTokens = (type: Type, tokens: Token[]): object =>
  textformat.fromText(type, tokens.map(forParser).join('\n'));

function adviceFor({ contentOf: field, unknownIn }: Token): string {
  if (unknownIn) return ` Its fields are: ${unknownIn.fieldsArray.map(protoNameOf).join(', ')}.`;
  if (!field) return '';
  return ` The field ${protoNameOf(field)} takes ${enumValuesOf(field)?.join(', ') ?? field.type}.`;
}

function located(type: Type, tokens: Token[], text: string, problem: string): InputError {
  if (problem.endsWith('missing required field')) {
    const closing = tokens.find(({ lacks }) => lacks && problem.startsWith(`${lacks.fullName}:`));
    const field =
      closing?.lacks ?? type.fieldsArray.find(({ fullName }) => problem.startsWith(`${fullName}:`));
    const lack = field && `${field.parent?.fullName} needs its required field ${protoNameOf(field)}`;
    return errorAt(text, closing?.offset ?? text.length, `${lack ?? problem}.`);
  }
  const [, reason = problem, line] = /^(.*) \(line (\d+)\)$/s.exec(problem) ?? [];
  const parseFirst = (count: number): object => parseTokens(type, tokens.slice(0, count));
  const culprit = tokens[(line ? Number(line) : fewestThatFail(tokens.length, problem, parseFirst)) - 1];
  if (!culprit || /^expected '[}>]'/.test(reason)) return errorAt(text, text.length, `${reason}.`);
  return errorAt(text, culprit.offset, `${reason.slice(0, 200)}.${adviceFor(culprit)}`);
}

function withoutOuterBraces(tokens: Token[], text: string): Token[] {
  if (tokens[0]?.text !== '{') return tokens;
  if (tokens.at(-1)?.text === '}') return tokens.slice(1, -1);
  throw errorAt(text, text.length, "expected '}'.");
}

/** protobufjs would make such a number infinite. */
function overflows({ text, contentOf: field }: Token): boolean {
  if (field?.type !== 'float' && field?.type !== 'double') return false;
  const value = /^-?[\d.]/.test(text) ? Number.parseFloat(text) : 0;
  return Math.abs(field.type === 'float' ? Math.fround(value) : value) === Number.POSITIVE_INFINITY;
}

/** Encodes the fields that `text` holds from `start` on, with or without braces around them. */
export function encodeMessageText(type: Type, text: string, start = 0): Uint8Array {
  const tokens = annotate(type, withoutOuterBraces(tokenize(text, start), text));
  const tooLarge = tokens.find(overflows);
  if (tooLarge)
    throw errorAt(text, tooLarge.offset, `this is out of range for a ${tooLarge.contentOf?.type}.`);
  let message: object;
  try {
    message = parseTokens(type, tokens);
  } catch (error) {
    throw located(type, tokens, text, messageOf(error));
  }
  return messageType<object>(type).encode(message);
}

/** protobufjs writes each byte of a character beyond ASCII as an octal escape. */
function readable(quoted: string): string {
  const decoded = quoted.replace(/\\\\|(?:\\[23]\d\d){1,4096}(?:\\2\d\d){0,3}/g, (run) => {
    const octals = run.slice(1).split('\\');
    return run === '\\\\' ? run : decodeUtf8(Uint8Array.from(octals, (octal) => Number.parseInt(octal, 8)));
  });
  return escapeControls(decoded);
}

function forReader({ text, names, contentOf: field, keyOf }: Token): string {
  if (names) return names.delimited ? text : protoNameOf(names);
  if (field?.type === 'float' && /\d/.test(text)) return formatReal(Number(text), 'float');
  return text.startsWith('"') && (keyOf || field?.type === 'string') ? readable(text) : text;
}

/** All the fields of an encoded message, one a line. `encodeMessageText` reads it back exactly. */
export function formatMessageText(type: Type, bytes: Uint8Array): string {
  // `toObject` makes the 64-bit keys of maps decimal.
  const plain = type.toObject(type.decode(bytes), { longs: String });
  const text = textformat.toText(type, plain);
  const tokens = annotate(type, tokenize(text));
  const gapAfter = ({ offset, text: word }: Token, index: number): string =>
    text.slice(offset + word.length, tokens[index + 1]?.offset);
  return tokens.map((token, index) => forReader(token) + gapAfter(token, index)).join('');
}
