// The payload syntax of `rsb call` and `rsb send`. It reads no file, and loads no protobuf code.
import { encodeUtf8, fromHex } from '../../bytes.js';
import { FUNDAMENTAL, type FundamentalTypes } from '../fundamental.js';
import { endOfQuoted, errorAt, unquote, unquoteVerbatim } from './literals.js';

type Schema = keyof FundamentalTypes;

/** A payload as it travels. */
export interface Payload {
  readonly wireSchema: string;
  readonly bytes: Uint8Array;
}

/** A payload whose content is in a file, or on standard input if there is no `path`. */
export interface ExternalPayload {
  readonly form: 'external';
  readonly wireSchema: string;
  readonly path: string | undefined;
  /** `binary` when the content is the encoded payload; otherwise it is text, in this encoding if one is named. */
  readonly encoding: string | undefined;
}

export type ParsedPayload =
  | ({ readonly form: 'value' } & Payload)
  /** For `encodeMessageText`: the fields stand in `text` from `start` on. */
  | { readonly form: 'message'; readonly wireSchema: string; readonly text: string; readonly start: number }
  | ExternalPayload;

const INTEGER = /^[+-]?\d+$/;
// Common Lisp, the original tools' language, writes the exponent with "d" or "f" too.
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[edf][+-]?\d+)?$/i;
const NOT_FINITE = /^(?:nan|[+-]?inf(?:inity)?)$/i;
const EXTERNAL = /^(?:#P"|-$|-:)/i;
const MAX_DIGITS = 40;

const FORMS =
  'Text needs double quotes that reach the program, as in \'"hello"\'. The other forms are true, false, ' +
  '42, 1.5, /a/scope, SCHEMA:VALUE, -, #P"file" and pb:.Type:{…}.';

function impliedSchema(value: string): Schema | undefined {
  if (value === '') return 'void';
  if (/^(?:true|false)$/i.test(value)) return 'bool';
  if (value.startsWith('"')) return 'utf-8-string';
  if (value.startsWith('/')) return 'scope';
  if (INTEGER.test(value))
    return value.length < MAX_DIGITS && BigInt(value) >= 2n ** 63n ? 'uint64' : 'int64';
  return DECIMAL.test(value) || NOT_FINITE.test(value) ? 'double' : undefined;
}

function closingQuote(text: string, start: number): number {
  const end = endOfQuoted(text, start);
  if (end === undefined) throw errorAt(text, start, 'the closing double quote is missing.');
  return end;
}

function readString(text: string, start: number): string {
  if (text[start] !== '"') throw errorAt(text, start, 'put the text in double quotes.');
  const end = closingQuote(text, start);
  if (end < text.length) throw errorAt(text, end, 'the text has ended. Write a quote inside it as \\".');
  const value = unquote(text, start, end);
  if (/\p{Cs}/u.test(value)) throw errorAt(text, start, 'the text holds half of a surrogate pair.');
  return value;
}

function readBytes(text: string, start: number): Uint8Array {
  if (text[start] === '"') return encodeUtf8(readString(text, start));
  const bytes = fromHex(text.slice(start));
  if (bytes) return bytes;
  throw errorAt(text, start, 'write bytes as pairs of hexadecimal digits, or as "text".');
}

function readReal(text: string, start: number): number {
  const word = text.slice(start);
  if (NOT_FINITE.test(word)) return Number(word.replace(/inf.*/i, 'Infinity'));
  const value = DECIMAL.test(word) ? Number(word.replace(/[df]/i, 'e')) : Number.NaN;
  if (Number.isFinite(value)) return value;
  throw errorAt(text, start, 'expected a number between -1.79e308 and 1.79e308, inf or nan.');
}

function readValue(schema: Schema, text: string, start: number): unknown {
  const word = text.slice(start);
  if (schema === 'scope') return word;
  if (schema === 'bytes') return readBytes(text, start);
  if (schema.endsWith('string')) return readString(text, start);
  if (schema === 'float' || schema === 'double') return readReal(text, start);
  const implied = impliedSchema(word);
  if (schema === 'void' && implied === 'void') return undefined;
  if (schema === 'bool' && implied === 'bool') return word.toLowerCase() === 'true';
  if (schema.includes('int') && INTEGER.test(word) && word.length < MAX_DIGITS) return BigInt(word);
  throw errorAt(text, start, `this is not a value of schema ${schema}.`);
}

function readExternal(wireSchema: string | undefined, text: string, start: number): ExternalPayload {
  const isFile = text[start] === '#';
  const end = isFile ? closingQuote(text, start + 2) : start + 1;
  const path = isFile ? unquoteVerbatim(text.slice(start + 2, end)) : undefined;
  if (path === '' || path?.includes('\0')) throw errorAt(text, start, 'name a file between the quotes.');
  const suffix = /^(?::([\w-]+))?$/.exec(text.slice(end));
  if (!suffix) throw errorAt(text, end, 'only :binary or an encoding such as :latin-1 may follow.');
  const encoding = suffix[1]?.toLowerCase();
  if (wireSchema && !/^\.|string$|^bytes$/.test(wireSchema)) {
    throw errorAt(text, start, `a value of schema ${wireSchema} cannot come from a file or standard input.`);
  }
  return {
    form: 'external',
    wireSchema: wireSchema ?? (encoding === 'binary' ? 'bytes' : 'utf-8-string'),
    path,
    encoding: encoding ?? (wireSchema === 'bytes' ? 'binary' : undefined),
  };
}

function readMessage(text: string, from: number): ParsedPayload {
  const [head, name] = /^pb:\.?([\w.]{1,1000}):\s*/i.exec(text.slice(from)) ?? [];
  if (head === undefined) throw errorAt(text, from, 'write a message as pb:.package.Type:{field: value}.');
  const start = from + head.length;
  if (EXTERNAL.test(text.slice(start))) return readExternal(`.${name}`, text, start);
  if (text[start] !== '{') throw errorAt(text, start, 'expected {fields}, #P"file" or -.');
  return { form: 'message', wireSchema: `.${name}`, text, start };
}

/** Reads one payload argument. Throws an InputError, and nothing else, if it is not one. */
export function parsePayload(argument: string): ParsedPayload {
  const text = argument.trimEnd();
  const from = text.length - text.trimStart().length;
  const prefix = /^([a-z][\w-]*):/i.exec(text.slice(from))?.[1].toLowerCase();
  if (prefix === 'pb') return readMessage(text, from);
  if (prefix && !Object.hasOwn(FUNDAMENTAL, prefix)) {
    const schemas = Object.keys(FUNDAMENTAL).join(', ');
    throw errorAt(text, from, `before a colon stands pb or one of ${schemas}. Put text in double quotes.`);
  }
  const start = prefix ? from + prefix.length + 1 : from;
  if (EXTERNAL.test(text.slice(start))) return readExternal(prefix, text, start);
  const wireSchema = (prefix as Schema | undefined) ?? impliedSchema(text.slice(start));
  if (!wireSchema) throw errorAt(text, start, `this is no payload. ${FORMS}`);
  return {
    form: 'value',
    wireSchema,
    bytes: FUNDAMENTAL[wireSchema].encode(readValue(wireSchema, text, start)),
  };
}
