// Events as JSON values: 64-bit integers are decimal strings, bytes are hexadecimal, enums are
// numbers, and a real number that JSON lacks is "NaN", "Infinity" or "-Infinity".
import type { Field, Type } from 'protobufjs';
import { fromHex, toHex } from '../../bytes.js';
import { refuse } from '../../checks.js';
import type { BusEvent } from '../../event/event.js';
import { mapRecord } from '../../records.js';
import type { Fields } from '../message-fields.js';
import { isMessageType } from '../reflection.js';
import { typeOfMessage } from './format-value.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** An absent field is left out, unless its definition says what it then means. */
function isShown(field: Field, message: Fields): boolean {
  const value = message[field.name];
  if (value === null || value === undefined) return false;
  return Object.hasOwn(message, field.name) || field.options?.default !== undefined || !field.hasPresence;
}

function messageToJson(type: Type, message: Fields): Json {
  const fieldToJson = (field: Field, value: unknown): Json =>
    field.map ? mapRecord(value as Fields, payloadToJson) : payloadToJson(value);
  const shown = type.fieldsArray.filter((field) => isShown(field, message));
  return Object.fromEntries(shown.map((field) => [field.name, fieldToJson(field, message[field.name])]));
}

export function payloadToJson(data: unknown): Json {
  if (data === undefined || data === null) return null;
  if (data instanceof Uint8Array) return toHex(data);
  if (Array.isArray(data)) return data.map(payloadToJson);
  if (typeof data === 'number') return Number.isFinite(data) ? data : String(data);
  const type = typeOfMessage(data);
  if (type) return messageToJson(type, data as Fields);
  return typeof data === 'boolean' ? data : String(data);
}

/** The way back, for a fundamental schema or a field's type. What does not fit is left for the encoder to refuse. */
export function valueFromJson(json: unknown, kind: string): unknown {
  if (typeof json !== 'string') return json;
  if (kind.endsWith('64') && /^-?\d{1,20}$/.test(json)) return BigInt(json);
  if (/^(?:float|double)$/.test(kind) && /^(?:NaN|-?Infinity)$/.test(json)) return Number(json);
  if (kind !== 'bytes') return json;
  return fromHex(json) ?? refuse('Bytes', 'pairs of hexadecimal digits', json);
}

const isRecord = (json: unknown): json is Fields =>
  typeof json === 'object' && json !== null && !Array.isArray(json);

export function messageFromJson(json: unknown, type: Type): unknown {
  if (!isRecord(json)) return json;
  return mapRecord(json, (content, name) => {
    if (!Object.hasOwn(type.fields, name)) return content;
    const { map, resolvedType, type: kind } = type.fields[name].resolve() as Field;
    const convert = (value: unknown): unknown =>
      isMessageType(resolvedType) ? messageFromJson(value, resolvedType) : valueFromJson(value, kind);
    if (map && isRecord(content)) return mapRecord(content, convert);
    return Array.isArray(content) ? content.map(convert) : convert(content);
  });
}

/** `payload` stands in for that of an event that was received raw. */
export function eventToJson(event: BusEvent, { data }: { data: unknown } = event): { [key: string]: Json } {
  return {
    scope: event.scope,
    eventId: event.eventId,
    senderId: event.senderId,
    sequenceNumber: event.sequenceNumber,
    method: event.method ?? null,
    wireSchema: event.wireSchema,
    data: payloadToJson(data),
    causes: event.causes.map(({ senderId, sequenceNumber, eventId }) => ({
      senderId,
      sequenceNumber,
      eventId,
    })),
    userInfos: event.userInfos,
    userTimes: mapRecord(event.userTimes, String),
    createTime: String(event.createTime),
    sendTime: String(event.sendTime),
  };
}
