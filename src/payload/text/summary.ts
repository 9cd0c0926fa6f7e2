// Payloads for people: audio is described, long values are cut, and control characters are escaped.
import type { Enum, Field, Type } from 'protobufjs';
import { decodeUtf8, toHex } from '../../bytes.js';
import type { Fields } from '../message-fields.js';
import { protoNameOf } from '../reflection.js';
import { type DecodedPayload, formatValue, typeOfMessage } from './format-value.js';
import { formatSize, quote } from './literals.js';

const SOUND_CHUNK = '.rst.audition.SoundChunk';
const MAX_BYTES = 32;
const MAX_ITEMS = 20;
const MAX_CHARACTERS = 2000;
const MAX_LINES = 400;

const enumName = (field: Field | undefined, value: unknown): string =>
  (field?.resolvedType as Enum | null | undefined)?.valuesById?.[value as number] ?? String(value);

function describeAudio({ fields }: Type, chunk: Fields): string {
  const [count, rate, channels] = [chunk.sampleCount, chunk.rate, chunk.channels].map(Number);
  const duration = rate > 0 ? `${(count / rate).toFixed(3)} s, ` : '';
  const layout = channels === 1 ? 'mono' : `${channels} channels`;
  const encoding = enumName(fields.sampleType, chunk.sampleType).replace('SAMPLE_', '');
  const size = formatSize((chunk.data as Uint8Array | undefined)?.length ?? 0);
  return `audio: ${duration}${count} samples, ${rate} Hz, ${layout}, ${encoding}${chunk.endianness ? 'BE' : 'LE'}, ${size}`;
}

function describeValue({ wireSchema, data }: DecodedPayload): string {
  if (data instanceof Uint8Array && data.length > MAX_BYTES) {
    return `bytes:${toHex(data.subarray(0, MAX_BYTES))}… (${formatSize(data.length)})`;
  }
  if (typeof data === 'string' && data.length > MAX_CHARACTERS) {
    return `${quote(data.slice(0, MAX_CHARACTERS))}… (${data.length} characters)`;
  }
  return formatValue({ wireSchema, data });
}

function describeScalar(field: Field, value: unknown): string {
  if (field.resolvedType) return enumName(field, value);
  // RST keeps many names in bytes fields.
  const text = value instanceof Uint8Array && value.length <= MAX_CHARACTERS ? decodeUtf8(value) : undefined;
  const isText = text !== undefined && !/[\p{Cc}\ufffd]/u.test(text);
  return describeValue({ wireSchema: field.type, data: isText ? text : value });
}

function* itemLines(label: string, field: Field, value: unknown): Generator<string> {
  const type = typeOfMessage(value);
  if (!type) return yield `${label}: ${describeScalar(field, value)}`;
  yield `${label} {`;
  for (const line of messageLines(type, value as Fields)) yield `  ${line}`;
  yield '}';
}

function* fieldLines(field: Field, content: unknown): Generator<string> {
  const name = protoNameOf(field);
  const keys = field.map ? Object.keys(content as object) : [];
  const items = field.map
    ? Object.values(content as object)
    : field.repeated
      ? (content as unknown[])
      : [content];
  for (const [index, item] of items.slice(0, MAX_ITEMS).entries()) {
    yield* itemLines(field.map ? `${name}[${quote(keys[index])}]` : name, field, item);
  }
  if (items.length > MAX_ITEMS) yield `… (${items.length - MAX_ITEMS} more of ${name})`;
}

function* messageLines(type: Type, message: Fields): Generator<string> {
  if (type.fullName === SOUND_CHUNK) return yield describeAudio(type, message);
  for (const field of type.fieldsArray) {
    if (Object.hasOwn(message, field.name)) yield* fieldLines(field, message[field.name]);
  }
}

/** The payload as a bounded number of lines; none for `void`. */
export function describePayload(payload: DecodedPayload, maxLines: number = MAX_LINES): string[] {
  const type = typeOfMessage(payload.data);
  if (!type) return payload.data === undefined ? [] : [describeValue(payload)];
  const lines: string[] = [];
  for (const line of messageLines(type, payload.data as Fields)) {
    if (lines.length === maxLines) return [...lines, '…'];
    lines.push(line);
  }
  return lines;
}

/** The payload on one line of at most `width` characters. */
export function summarisePayload(payload: DecodedPayload, width = 200): string {
  const lines = describePayload(payload, Math.ceil(width / 2));
  const text = lines.map((line) => line.trimStart()).join(' ');
  return text.length <= width ? text : `${text.slice(0, width - 1).replace(/\p{Cs}$/u, '')}…`;
}
