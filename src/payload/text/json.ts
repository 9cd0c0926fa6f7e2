// Events as JSON values: 64-bit integers are decimal strings, bytes are hexadecimal, enums are
// numbers, and a real number that JSON lacks is "NaN", "Infinity" or "-Infinity".
import type { Field, Type } from 'protobufjs';
import type { BusEvent } from '../../event/event.js';
import type { Fields } from '../message-fields.js';
import { typeOfMessage } from './format-value.js';
import { toHex } from './literals.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

function mapToJson(record: object): Json {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, payloadToJson(value)]));
}

/** An absent field is left out, unless its definition says what it then means. */
function isShown(field: Field, message: Fields): boolean {
  const value = message[field.name];
  if (value === null || value === undefined) return false;
  return Object.hasOwn(message, field.name) || field.options?.default !== undefined || !field.hasPresence;
}

function messageToJson(type: Type, message: Fields): Json {
  const fieldToJson = (field: Field, value: unknown): Json =>
    field.map ? mapToJson(value as object) : payloadToJson(value);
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
    userTimes: mapToJson(event.userTimes),
    createTime: String(event.createTime),
    sendTime: String(event.sendTime),
  };
}
