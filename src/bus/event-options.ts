import { checkedList, checkedObject } from '../checks.js';
import { describeValue, InputError } from '../errors.js';
import { EventId, type EventKey } from '../event/event-id.js';
import { checkedName } from '../event/scope.js';
import { exactInteger } from '../payload/numbers.js';
import { mapRecord } from '../records.js';
import type { Details } from './sender.js';

/** What a publisher can say about an event besides its payload. Times are microseconds since the Unix epoch. */
export interface EventOptions {
  /** The events that this one came from. */
  causes?: readonly EventKey[];
  /** Texts that travel with the event, by name. */
  userInfos?: Readonly<Record<string, string>>;
  /** Times that travel with the event, by name. */
  userTimes?: Readonly<Record<string, bigint | number>>;
  /** Now, unless given. */
  createTime?: number;
  /** A word that listeners can filter by. Remote calls use `REQUEST` and `REPLY`. */
  method?: string;
}

function checkedInfo(value: string, key: string): string {
  if (typeof value === 'string') return value;
  throw new InputError(`The user info "${key}" must be a string, not ${describeValue(value)}.`);
}

function checkedUserTime(time: bigint | number, key: string): bigint {
  return exactInteger(typeof time === 'number' ? Math.round(time) : time, 'uint64', `The user time "${key}"`);
}

function checkedCreateTime(time: number): number {
  const rounded = Math.round(Number(time));
  if (Number.isSafeInteger(rounded) && rounded >= 0) return rounded;
  throw new InputError(`createTime counts microseconds since 1970, and cannot be ${describeValue(time)}.`);
}

function checkedCause(cause: EventKey): EventId {
  if (cause?.senderId === undefined) {
    throw new InputError(
      `A cause is an event, or what publish() resolved with, not ${describeValue(cause)}.`,
    );
  }
  const { senderId, sequenceNumber } = cause;
  const number = Number(exactInteger(sequenceNumber, 'uint32', "A cause's sequenceNumber"));
  return new EventId(String(senderId).toLowerCase(), number);
}

/** Causes are a set. */
function checkedCauses(causes: readonly EventKey[]): EventId[] {
  const ids = checkedList(causes, 'causes').map(checkedCause);
  // Rising numbers, the usual case, cannot repeat, and are much quicker to check than keys.
  if (ids.every((id, index) => index === 0 || id.sequenceNumber > ids[index - 1].sequenceNumber)) return ids;
  return [...new Map(ids.map((id) => [`${id.senderId}:${id.sequenceNumber}`, id])).values()];
}

/** Copies the options, so that the caller may reuse them. Throws if a peer could not decode one. */
export function checkedDetails(options: EventOptions): Details {
  const { causes, userInfos, userTimes, createTime, method } = checkedObject(options, 'The options');
  return {
    causes: causes ? checkedCauses(causes) : undefined,
    userInfos: userInfos && mapRecord(checkedObject(userInfos, 'userInfos'), checkedInfo),
    userTimes: userTimes && mapRecord(checkedObject(userTimes, 'userTimes'), checkedUserTime),
    createTime: createTime === undefined ? undefined : checkedCreateTime(createTime),
    method: method === undefined ? undefined : checkedName(method, 'method'),
  };
}
