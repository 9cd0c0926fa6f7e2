// protobufjs's parser rounds a 64-bit default, takes escaped bytes for characters, and takes a bytes
// default that looks like Base64 for Base64. So each default's own text is carried past it in an option.
import type { Field } from 'protobufjs';
import { COMMENT, STRING } from './lexical.js';

const CARRIER = '(default_text)';
const GAP = `(?:\\s|${COMMENT})*`;
const DEFAULT = new RegExp(
  `${COMMENT}|${STRING}|[[,]${GAP}default${GAP}=${GAP}(-?\\w+(?![\\w.+-])|(?:(?:${STRING})${GAP})+)`,
  'g',
);
const PIECE =
  /\\([0-7]{1,3})|\\[xX]([\da-fA-F]{1,2})|((?:\\u[\da-fA-F]{4})+)|\\U([\da-fA-F]{8})|\\(.)|[^\\]+/gs;
const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

function bytesOfPiece([text, octal, hex, units, codePoint, letter]: RegExpMatchArray): Buffer {
  if (octal || hex) return Buffer.of(octal ? Number.parseInt(octal, 8) : Number.parseInt(hex, 16));
  if (units) return Buffer.from(JSON.parse(`"${units}"`) as string);
  if (codePoint) return Buffer.from(String.fromCodePoint(Number.parseInt(codePoint, 16)));
  return Buffer.from(letter ? (ESCAPES[letter] ?? letter) : text);
}

/** Strings that follow one another are one. */
function bytesOf(literal: string): Buffer {
  const strings = [...literal.matchAll(new RegExp(`${COMMENT}|(${STRING})`, 'g'))];
  return Buffer.concat(
    strings.flatMap(([, quoted = '']) => [...quoted.slice(1, -1).matchAll(PIECE)].map(bytesOfPiece)),
  );
}

function integerOf(literal: string): bigint {
  const magnitude = BigInt(literal.replace('-', '').replace(/^0(?=\d)/, '0o'));
  return literal.startsWith('-') ? -magnitude : magnitude;
}

/** The text of a .proto file, for the parser. Its lines keep their numbers. */
export function carryDefaults(text: string): string {
  return text.replace(DEFAULT, (match, literal?: string) =>
    literal ? `${match}, ${CARRIER} = "${Buffer.from(literal).toString('hex')}"` : match,
  );
}

/** Puts a parsed field's default into the form that protobufjs reads exactly. Call it before resolving. */
export function restoreDefault({ options, type }: Field): void {
  if (options?.[CARRIER] === undefined) return;
  const literal = Buffer.from(options[CARRIER], 'hex').toString();
  delete options[CARRIER];
  if (type === 'bytes') options.default = bytesOf(literal).toString('base64');
  else if (type === 'string') options.default = bytesOf(literal).toString();
  else if (/^(?:[su]?int|s?fixed)64$/.test(type)) options.default = String(integerOf(literal));
}
