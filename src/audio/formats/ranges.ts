// Compressed audio is decoded from its start. So that many ranges of one long file do not each pay for
// that, the decoder of the last range waits a while for the next.
import { InputError } from '../../errors.js';
import { type AudioBlock, toMono } from '../sound.js';
import { readBlocks, type Source } from './source.js';

/** All that is read is held: 1 GiB, or 93 minutes of one channel at 48 kHz. */
const MAX_SAMPLES = 2 ** 28;
const WAIT_MS = 10_000;

interface Cursor {
  readonly name: string;
  readonly blocks: AsyncGenerator<AudioBlock>;
  /** Of what is held: the file's own, or 1 for their mean. */
  readonly channels: number;
  /** The samples from frame `start` up to `end`, kept because ranges may overlap. */
  held: Float32Array[];
  start: number;
  end: number;
}

let waiting: { cursor: Cursor; timer: NodeJS.Timeout } | undefined;

function takeWaiting(): Cursor | undefined {
  const taken = waiting;
  waiting = undefined;
  clearTimeout(taken?.timer);
  return taken?.cursor;
}

const close = (cursor: Cursor | undefined): void => void cursor?.blocks.return(undefined).catch(() => {});

function park(cursor: Cursor): void {
  close(takeWaiting());
  waiting = { cursor, timer: setTimeout(() => close(takeWaiting()), WAIT_MS).unref() };
}

function cursorFor(source: Source, start: number, channels: number): Cursor {
  const name = `${source.path} ${source.version} ${channels}`;
  const last = takeWaiting();
  if (last?.name === name && last.start <= start) return last;
  close(last);
  return { name, channels, blocks: readBlocks(source, start), held: [], start, end: start };
}

/** Decodes up to frame `end`, holding no block that ends before `start`. False at the end of the file. */
async function advance(cursor: Cursor, start: number, end: number): Promise<boolean> {
  const { channels } = cursor;
  while (cursor.held.length > 0 && cursor.start + cursor.held[0].length / channels <= start) {
    cursor.start += (cursor.held.shift()?.length ?? 0) / channels;
  }
  while (cursor.end < end && (cursor.end - start) * channels <= MAX_SAMPLES) {
    const { done, value } = await cursor.blocks.next();
    if (done) return false;
    cursor.end += value.samples.length / value.channels;
    if (cursor.end > start) cursor.held.push((channels === 1 ? toMono(value) : value).samples);
    else cursor.start = cursor.end;
  }
  return true;
}

/** The frames from `start` up to `end` or the end of the file, as they are or as the mean of their channels. */
export async function readFrames(
  source: Source,
  start: number,
  end: number,
  mono: boolean,
): Promise<AudioBlock[]> {
  const { rate } = source.container;
  const channels = mono ? 1 : source.container.channels;
  const cursor = cursorFor(source, start, channels);
  const hasMore = await advance(cursor, start, end);
  if ((Math.min(cursor.end, end) - start) * channels > MAX_SAMPLES) {
    close(cursor);
    throw new InputError(
      `${source.path} is too long to hold as one sound. Name a range of it, or cut it up.`,
    );
  }
  let frame = cursor.start;
  const pieces = cursor.held.map((samples) => {
    const piece = samples.subarray(
      Math.max(0, start - frame) * channels,
      Math.max(0, end - frame) * channels,
    );
    frame += samples.length / channels;
    return { samples: piece, rate, channels };
  });
  if (hasMore && !source.pipe && source.container.seek(end).frame === 0) park(cursor);
  else close(cursor);
  return pieces.filter(({ samples }) => samples.length > 0);
}
