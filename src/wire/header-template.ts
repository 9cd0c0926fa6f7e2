import { dataViewOf, view } from '../bytes.js';
import type { Header } from '../event/header.js';
import { type Frame, frameSize, NO_CAUSES, NO_ENTRIES } from './frame.js';

/** Where the three numbers stand after the payload, when both times take eight bytes. */
export const CREATE_TIME_AT = 3;
export const SEND_TIME_AT = 12;
export const SEQUENCE_NUMBER_AT = 42;

const T = 'number';
const TIME = [T, T, T, T, T, T, T, T] as const;
const SENDER = Array.from({ length: 16 }, () => 'fixed' as const);
/** The meta data and the event id as every implementation writes them, up to the sequence number. */
const TAIL = [
  0x7a,
  18,
  0x10,
  ...TIME,
  0x18,
  ...TIME,
  0xe2,
  0x06,
  'fixed',
  0x0a,
  16,
  ...SENDER,
  0x10,
] as const;

/** A varint of this many bytes stands at `at`. */
function isVarint(bytes: Uint8Array, at: number, size: number): boolean {
  const continued = bytes.subarray(at, at + size - 1).every((byte) => byte >= 0x80);
  return size >= 1 && continued && bytes[at + size - 1] < 0x80;
}

/**
 * The bytes that the frames of a steady informer have in common: all but the payload, the two times and
 * the sequence number. Comparing or copying those, and not going through the fields, saves a fifth of the
 * CPU time of a flood of small events.
 */
export class HeaderTemplate {
  readonly scope: string;
  readonly wireSchema: string;
  readonly senderId: string;
  readonly size: number;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  /** The bytes before and after the payload, of the frame that it was made from. */
  readonly head: Uint8Array;
  readonly tail: Uint8Array;
  /** Offset, mask and value of each four bytes. The mask leaves out the digits of the three numbers. */
  readonly #words: Int32Array;

  private constructor(frame: Frame) {
    const { bytes, start } = frame;
    this.scope = frame.scope;
    this.wireSchema = frame.wireSchema;
    this.senderId = frame.senderId;
    this.head = view(bytes, start, frame.payloadStart).slice();
    this.tail = view(bytes, frame.payloadEnd, frame.end).slice();
    this.size = frameSize(frame);
    this.payloadStart = frame.payloadStart - start;
    this.payloadEnd = frame.payloadEnd - start;
    const data = dataViewOf(bytes);
    const isNumber = (at: number): boolean =>
      at >= this.payloadEnd && (TAIL[at - this.payloadEnd] ?? T) === T;
    const wordsOf = (from: number, to: number): number[] =>
      Array.from({ length: Math.ceil((to - from) / 4) }, (_, index) => {
        const at = Math.min(from + 4 * index, to - 4);
        const mask = [0, 1, 2, 3].reduce(
          (sum, byte) => sum | ((isNumber(at + byte) ? 0x80 : 0xff) << (8 * byte)),
          0,
        );
        return [at, mask, data.getInt32(start + at, true) & mask];
      }).flat();
    this.#words = Int32Array.from([...wordsOf(0, this.payloadStart), ...wordsOf(this.payloadEnd, this.size)]);
  }

  /** Undefined unless the frame is a plain event in the usual layout. */
  static of(frame: Frame): HeaderTemplate | undefined {
    const { bytes, payloadEnd, end } = frame;
    const numberSize = end - payloadEnd - SEQUENCE_NUMBER_AT;
    const fits =
      isPlain(frame) &&
      numberSize <= 5 &&
      TAIL.every((byte, at) => typeof byte === 'string' || bytes[payloadEnd + at] === byte) &&
      bytes[payloadEnd + 22] === 19 + numberSize &&
      isVarint(bytes, payloadEnd + CREATE_TIME_AT, 8) &&
      isVarint(bytes, payloadEnd + SEND_TIME_AT, 8) &&
      isVarint(bytes, payloadEnd + SEQUENCE_NUMBER_AT, numberSize);
    return fits ? new HeaderTemplate(frame) : undefined;
  }

  matches(data: DataView, start: number, end: number): boolean {
    if (end - start !== this.size) return false;
    const words = this.#words;
    for (let index = 0; index < words.length; index += 3) {
      if ((data.getInt32(start + words[index], true) & words[index + 1]) !== words[index + 2]) return false;
    }
    return true;
  }

  /** The frame whose bytes match, given its three numbers. */
  frame(
    bytes: Uint8Array,
    start: number,
    sequenceNumber: number,
    createTime: number,
    sendTime: number,
  ): Frame {
    return {
      bytes,
      start,
      end: start + this.size,
      payloadStart: start + this.payloadStart,
      payloadEnd: start + this.payloadEnd,
      scope: this.scope,
      wireSchema: this.wireSchema,
      method: undefined,
      senderId: this.senderId,
      sequenceNumber,
      createTime,
      sendTime,
      causes: NO_CAUSES,
      userInfos: NO_ENTRIES,
      userTimes: NO_ENTRIES,
      scopeChanged: false,
      maxAge: 0,
      withdrawn: false,
    };
  }
}

/** It has nothing but a scope, a payload, ids and times. */
function isPlain(header: Header): boolean {
  return (
    header.method === undefined &&
    header.causes === NO_CAUSES &&
    header.userInfos === NO_ENTRIES &&
    header.userTimes === NO_ENTRIES &&
    !header.scopeChanged &&
    !header.maxAge
  );
}

/** Making a template takes as long as many frames, so it waits for this many of one size in a row. */
const STEADY_AFTER = 32;

/** Keeps a template of the frames that were last steady. */
export class TemplateKeeper {
  template: HeaderTemplate | undefined;
  #size = 0;
  #count = 0;

  /** Shows it a frame that the template did not fit. */
  note(frame: Frame): void {
    const size = frameSize(frame);
    this.#count = size === this.#size ? this.#count + 1 : 0;
    this.#size = size;
    if (this.#count === STEADY_AFTER) this.template = HeaderTemplate.of(frame) ?? this.template;
  }
}
