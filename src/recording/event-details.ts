import { isWithin, RESERVED_SCOPE, superScopes } from '../event/scope.js';
import { SoundChunk } from '../payload/generated/messages.js';
import { type Frame, NO_CAUSES, NO_ENTRIES, payloadOf } from '../wire/frame.js';
import { encodeFrame } from '../wire/frame-encoder.js';

/** An event for a message that was stored without an RSB header. */
export function headlessFrame(
  header: Pick<Frame, 'scope' | 'wireSchema' | 'senderId' | 'sequenceNumber' | 'createTime' | 'sendTime'>,
  payload: Uint8Array,
): Frame {
  const details = { method: undefined, causes: NO_CAUSES, userInfos: NO_ENTRIES, userTimes: NO_ENTRIES };
  return encodeFrame({ ...header, ...details }, payload);
}

/** The event's SoundChunk, unless it has none that can be decoded. */
export function chunkOf(frame: Frame): SoundChunk | undefined {
  if (frame.wireSchema !== SoundChunk.wireSchema) return undefined;
  try {
    const chunk = SoundChunk.decode(payloadOf(frame));
    return chunk.rate > 0 ? chunk : undefined;
  } catch {
    return undefined;
  }
}

/** In microseconds. */
export const durationOf = ({ sampleCount, rate }: SoundChunk): number => (sampleCount / rate) * 1e6;

/** Introspection has a scope for each participant. Those count as one. */
export function groupedScope(scope: string): string {
  return isWithin(scope, RESERVED_SCOPE) ? (superScopes(scope)[3] ?? scope) : scope;
}

/** Microseconds since the Unix epoch in ISO 8601, or nothing for a time that no calendar has. */
export function isoTime(time: number): string {
  return new Date(Math.floor(time / 1000)).toJSON() ?? '';
}
