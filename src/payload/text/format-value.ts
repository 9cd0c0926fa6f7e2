import type { Type } from 'protobufjs';
import { toHex } from '../../bytes.js';
import { formatReal, quote } from './literals.js';

/** A payload and its schema, as an event has them. The data of an unknown schema is its bytes. */
export interface DecodedPayload {
  readonly wireSchema: string;
  readonly data: unknown;
}

/** The protobuf type of a decoded message; undefined for any other payload. */
export const typeOfMessage = (data: unknown): Type | undefined =>
  (data as { $type?: Type } | undefined)?.$type;

/** A payload that is no message, in full, on one line, and as `parsePayload` reads it. Empty for `void`. */
export function formatValue({ wireSchema, data }: DecodedPayload): string {
  if (data instanceof Uint8Array) return `bytes:${toHex(data)}`;
  if (typeof data === 'string') return wireSchema === 'scope' ? data : quote(data);
  if (typeof data === 'number') return formatReal(data, wireSchema === 'float' ? 'float' : 'double');
  return String(data ?? '');
}
