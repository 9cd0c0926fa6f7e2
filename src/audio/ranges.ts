// Compressed audio is decoded from its start. So that many ranges of one long file do not each pay for
// that, the decoder of the last range waits a while for the next.
import { InputError } from '../errors.js';
import { type AudioBlock, joinSamples, toMono } from './sound.js';
import { readBlocks, type Source } from './source.js';

/** All that is read is held: 1 GiB, or 93 minutes at 48 kHz. */
const MAX_FRAMES = 2 ** 28;
const WAIT_MS = 10_000;

interface Cursor {
  readonly name: string;
  readonly blocks: AsyncGenerator<AudioBlock>;
  /** The mono samples from frame `start` up to `end`, kept because ranges may overlap. */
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

function cursorFor(source: Source, start: number): Cursor {
  const name = `${source.path} ${source.version}`;
  const last = takeWaiting();
  if (last?.name === name && last.start <= start) return last;
  close(last);
  return { name, blocks: readBlocks(source, start), held: [], start, end: start };
}

/** Decodes up to frame `end`, holding no block that ends before `start`. False at the end of the file. */
async function advance(cursor: Cursor, start: number, end: number): Promise<boolean> {
  while (cursor.held.length > 0 && cursor.start + cursor.held[0].length <= start) {
    cursor.start += cursor.held.shift()?.length ?? 0;
  }
  while (cursor.end < end && cursor.end - start <= MAX_FRAMES) {
    const { done, value } = await cursor.blocks.next();
    if (done) return false;
    cursor.end += value.samples.length / value.channels;
    if (cursor.end > start) cursor.held.push(toMono(value).samples);
    else cursor.start = cursor.end;
  }
  return true;
}

/** The frames from `start` up to `end` or the end of the file, mixed to mono. */
export async function readMono(source: Source, start: number, end: number): Promise<Float32Array> {
  const cursor = cursorFor(source, start);
  const hasMore = await advance(cursor, start, end);
  if (Math.min(cursor.end, end) - start > MAX_FRAMES) {
    close(cursor);
    throw new InputError(
      `${source.path} is too long to hold as one sound. Name a range of it, or cut it up.`,
    );
  }
  let frame = cursor.start;
  const pieces = cursor.held.map((samples) => {
    const piece = samples.subarray(Math.max(0, start - frame), Math.max(0, end - frame));
    frame += samples.length;
    return piece;
  });
  if (hasMore && !source.pipe && source.container.seek(end).frame === 0) park(cursor);
  else close(cursor);
  return joinSamples(pieces);
}
