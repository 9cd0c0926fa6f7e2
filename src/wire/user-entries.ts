import { allocate, decodeUtf8, encodeUtf8, isAscii, NO_BYTES } from '../bytes.js';
import type { Header } from '../event/event.js';
import { NO_ENTRIES, Tag } from './frame.js';
import { fieldSize, WireWriter } from './wire-writer.js';

/** An event's user times and user infos, as fields of its `EventMetaData`. */
export interface UserEntries {
  readonly bytes: Uint8Array;
  readonly escaped: boolean;
}

const NONE: UserEntries = { bytes: NO_BYTES, escaped: false };

/** At most two tags and two lengths surround each key and each value. */
const PART_OVERHEAD = 12;

// rsb-python leaves the bus for good when it receives a user info that is not ASCII. Such text is
// therefore sent percent-encoded, with a flag that lets rsb-node restore it.
function escapeText(text: string): string {
  // The round trip replaces lone surrogates, which encodeURIComponent refuses.
  return text.replace(/(?:%|\P{ASCII})+/gu, (run) => encodeURIComponent(decodeUtf8(encodeUtf8(run))));
}

export function unescapeText(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function uint64Varint(value: bigint): Uint8Array {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Uint8Array.of(...bytes, Number(rest));
}

export function encodeUserEntries({ userInfos, userTimes }: Header): UserEntries {
  if (userInfos === NO_ENTRIES && userTimes === NO_ENTRIES) return NONE;
  const escaped = ![...Object.entries(userInfos).flat(), ...Object.keys(userTimes)].every(isAscii);
  const text = (value: string): Uint8Array => encodeUtf8(escaped ? escapeText(value) : value);
  const times = Object.entries(userTimes).map(([key, time]) => [text(key), uint64Varint(time)]);
  const infos = Object.entries(userInfos).map(([key, value]) => [text(key), text(value)]);
  const writer = new WireWriter();
  writer.moveTo(
    allocate([...times, ...infos].flat().reduce((size, part) => size + part.length + PART_OVERHEAD, 0)),
    0,
  );
  for (const [key, time] of times) {
    writer.tagged(Tag.userTime, fieldSize(key.length) + 1 + time.length);
    writer.field(Tag.key, key);
    writer.varint(Tag.timestamp);
    writer.raw(time);
  }
  for (const [key, value] of infos) {
    writer.tagged(Tag.userInfo, fieldSize(key.length) + fieldSize(value.length));
    writer.field(Tag.key, key);
    writer.field(Tag.value, value);
  }
  return { bytes: writer.bytes.subarray(0, writer.position), escaped };
}
