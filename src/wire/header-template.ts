import { dataViewOf, sameBytes } from '../bytes.js';
import { detached, type Frame, frameSize, movedTo, NO_CAUSES, NO_ENTRIES, payloadOf } from './frame.js';
import { encodeFrame, reserve, writer } from './frame-encoder.js';
import type { WireReader } from './wire-reader.js';
import { varintSize } from './wire-writer.js';

/** Where the three numbers stand after the payload, if the times are usual. */
const [CREATE_TIME_AT, SEND_TIME_AT, SEQUENCE_NUMBER_AT, TIME_SIZE] = [3, 12, 42, 8];
/** Beside a larger payload, the header costs little. */
const MAX_SIZE = 8 * 1024;
/** Making a template takes as long as many frames, so it waits for this many of one size in a row. */
const STEADY_AFTER = 32;

/** From 1987 on, a time takes eight bytes. */
const isUsual = (time: number): boolean => time >= 2 ** 49 && time <= Number.MAX_SAFE_INTEGER;

const NO_DETAILS = {
  method: undefined,
  causes: NO_CAUSES,
  userInfos: NO_ENTRIES,
  userTimes: NO_ENTRIES,
  scopeChanged: false,
  maxAge: 0,
};

/** Offset, mask and value of each four bytes around the payload. The mask leaves out the digits of the numbers. */
function wordsOf({ bytes, payloadStart, payloadEnd, end }: Frame): Int32Array {
  const mask = new Uint8Array(end).fill(0xff).fill(0x80, payloadEnd + SEQUENCE_NUMBER_AT);
  for (const at of [CREATE_TIME_AT, SEND_TIME_AT])
    mask.fill(0x80, payloadEnd + at, payloadEnd + at + TIME_SIZE);
  const offsets = (from: number, to: number): number[] =>
    Array.from({ length: Math.ceil((to - from) / 4) }, (_, index) => Math.min(from + 4 * index, to - 4));
  const word = (source: Uint8Array, at: number): number => dataViewOf(source).getInt32(at, true);
  const places = [...offsets(0, payloadStart), ...offsets(payloadEnd, end)];
  return Int32Array.from(places.flatMap((at) => [at, word(mask, at), word(bytes, at) & word(mask, at)]));
}

/**
 * The bytes that the frames of a steady informer have in common: all but the payload, the two times and
 * the sequence number. Comparing or copying those, and not going through the fields, saves a fifth of the
 * CPU time of a flood of small events.
 */
export class HeaderTemplate {
  /** It starts at 0 in its bytes. */
  readonly #sample: Frame;
  readonly #words: Int32Array;

  private constructor(sample: Frame) {
    this.#sample = sample;
    this.#words = wordsOf(sample);
  }

  /** Undefined unless the frame is just what the encoder makes of an event without details. */
  static of(frame: Frame): HeaderTemplate | undefined {
    if (!isUsual(frame.createTime) || !isUsual(frame.sendTime) || frameSize(frame) > MAX_SIZE)
      return undefined;
    const sample = detached(encodeFrame({ ...frame, ...NO_DETAILS }, payloadOf(frame)));
    return sameBytes(sample.bytes, frame.bytes, frame.start, frame.end)
      ? new HeaderTemplate(sample)
      : undefined;
  }

  /** What `encodeFrame` would give for an event without details, created and sent at `time`, if that fits. */
  encode(
    scope: string,
    wireSchema: string,
    payload: Uint8Array,
    sequenceNumber: number,
    time: number,
  ): Frame | undefined {
    const sample = this.#sample;
    const { payloadStart, payloadEnd, end: size } = sample;
    const isAlike = scope === sample.scope && wireSchema === sample.wireSchema;
    if (!isAlike || payload.length !== payloadEnd - payloadStart || !isUsual(time)) return undefined;
    if (varintSize(sequenceNumber) !== size - payloadEnd - SEQUENCE_NUMBER_AT) return undefined;
    const pooled = reserve(size);
    const { bytes, data, position: start } = writer;
    const tail = start + payloadEnd;
    bytes.set(sample.bytes, start);
    bytes.set(payload, start + payloadStart);
    writer.position = tail + CREATE_TIME_AT;
    writer.largeVarint(time);
    data.setInt32(tail + SEND_TIME_AT, data.getInt32(tail + CREATE_TIME_AT, true), true);
    data.setInt32(tail + SEND_TIME_AT + 4, data.getInt32(tail + CREATE_TIME_AT + 4, true), true);
    writer.position = tail + SEQUENCE_NUMBER_AT;
    writer.varint(sequenceNumber);
    return movedTo(sample, bytes, start, start + size, pooled, sequenceNumber, time, time);
  }

  /** The frame from the reader's position to `end`, if it fits. */
  decode(reader: WireReader, end: number): Frame | undefined {
    const { bytes, data, position: start } = reader;
    const words = this.#words;
    if (end - start !== this.#sample.end) return undefined;
    for (let index = 0; index < words.length; index += 3) {
      if ((data.getInt32(start + words[index], true) & words[index + 1]) !== words[index + 2])
        return undefined;
    }
    const tail = start + this.#sample.payloadEnd;
    reader.position = tail + CREATE_TIME_AT;
    const createTime = reader.time(end);
    reader.position = tail + SEND_TIME_AT;
    const sendTime = reader.time(end);
    reader.position = tail + SEQUENCE_NUMBER_AT;
    return movedTo(
      this.#sample,
      bytes,
      start,
      end,
      undefined,
      reader.integer(end) >>> 0,
      createTime,
      sendTime,
    );
  }
}

/** Keeps a template of the frames that were last steady. */
export class TemplateKeeper {
  template: HeaderTemplate | undefined;
  #size = 0;
  #count = 0;

  /** Shows it a frame that the template did not fit, and returns that. */
  note(frame: Frame): Frame {
    const size = frameSize(frame);
    this.#count = size === this.#size ? this.#count + 1 : 0;
    this.#size = size;
    if (this.#count === STEADY_AFTER) this.template = HeaderTemplate.of(frame) ?? this.template;
    return frame;
  }
}
