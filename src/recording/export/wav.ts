import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { writeWav } from '../../audio/formats/wav/write.js';
import { type AudioBlock, joinSamples, silenceOf } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { isWithin } from '../../event/scope.js';
import { existsError } from '../output-file.js';
import type { Recording } from '../recording.js';
import { windowOf } from '../selection.js';
import { AudioFollower, type Bits, type Gap, gapBetween, type Piece, streamKey } from './audio.js';
import { type AudioStream, survey } from './survey.js';

export interface WavQuery {
  /** Seconds from the start of the recording. Chunks are taken whole. */
  from?: number;
  to?: number;
  /** Needed if there is audio on several scopes, segments aside. */
  scope?: string;
  /** The start of a sender's id. Needed if several sent at once. */
  sender?: string;
  /** Put silence where audio is missing, instead of joining what is there. */
  fillGaps?: boolean;
  overwrite?: boolean;
}

export interface WavPart {
  file: string;
  rate: number;
  channels: number;
  bits: Bits;
  frames: number;
  /** `at` and `filled` are seconds in the file. */
  gaps: (Gap & { at: number; filled: number })[];
}

const BATCH_SAMPLES = 65_536;

function chooseScope(
  { path }: Recording,
  streams: readonly AudioStream[],
  wanted: string | undefined,
): string {
  const all = [...new Set(streams.map(({ scope }) => scope))].sort();
  if (wanted !== undefined && all.includes(wanted)) return wanted;
  const below = all.filter((scope) => isWithin(scope, wanted ?? '/'));
  const continuous = below.filter((scope) =>
    streams.some((stream) => stream.scope === scope && !stream.isSegments),
  );
  const choices = continuous.length > 0 ? continuous : below;
  if (choices.length === 1) return choices[0];
  if (all.length === 0) {
    throw new InputError(
      `${path} has no audio in the chosen time. "rsb recording info" shows what it holds.`,
    );
  }
  const problem = choices.length === 0 ? `no audio on ${wanted}` : 'audio on several scopes';
  throw new InputError(`${path} has ${problem}. Choose with --scope: ${all.join(', ')}.`);
}

/** Senders that took turns, as after a restart, are joined. Those that sent at once cannot be. */
function chooseSenders(streams: readonly AudioStream[], wanted = ''): AudioStream[] {
  const chosen = streams.filter(({ senderId }) => senderId.toLowerCase().startsWith(wanted.toLowerCase()));
  const overlap = chosen.some(({ first }, index) => index > 0 && first < chosen[index - 1].last);
  if (chosen.length > 0 && !overlap) return chosen;
  const problem = overlap ? 'Several senders published at once' : `No sender ${wanted} published`;
  const senders = streams.map(({ senderId }) => senderId).join(', ');
  throw new InputError(`${problem} on ${streams[0].scope}. Choose with --sender: ${senders}.`);
}

async function* piecesOf(
  recording: Recording,
  streams: readonly AudioStream[],
  query: WavQuery,
): AsyncGenerator<Piece> {
  const keys = new Set(streams.map(streamKey));
  const follower = new AudioFollower(recording.warn);
  let last: Piece | undefined;
  for await (const { frame, time } of recording.events(...windowOf(query))) {
    const piece = keys.has(streamKey(frame)) ? follower.follow(frame, time) : undefined;
    if (!piece) continue;
    yield last && last.frame.senderId !== frame.senderId ? { ...piece, ...gapBetween(last, piece) } : piece;
    last = piece;
  }
}

/** The blocks of a piece, and the silence before it if that is wanted. Keeps the part's account. */
function* blocksOf({ block, gap, silence }: Piece, part: WavPart, fillGaps: boolean): Iterable<AudioBlock> {
  const { rate, channels } = block;
  if (gap && part.frames > 0) {
    const frames = fillGaps ? Math.round(silence * rate) : 0;
    part.gaps.push({
      ...gap,
      seconds: Number(gap.seconds.toFixed(6)),
      at: part.frames / rate,
      filled: frames / rate,
    });
    for (const samples of silenceOf(frames, block)) yield { samples, rate, channels };
    part.frames += frames;
  }
  part.frames += block.samples.length / channels;
  yield block;
}

/** Chunks are short, and a write for each would take most of the time. */
async function* batched(
  blocks: AsyncIterable<AudioBlock>,
  { rate, channels }: WavPart,
): AsyncGenerator<AudioBlock> {
  let pieces: Float32Array[] = [];
  let length = 0;
  for await (const { samples } of blocks) {
    pieces.push(samples);
    length += samples.length;
    if (length < BATCH_SAMPLES) continue;
    yield { samples: joinSamples(pieces), rate, channels };
    [pieces, length] = [[], 0];
  }
  yield { samples: joinSamples(pieces), rate, channels };
}

async function checkTarget(file: string, recording: Recording, overwrite: boolean): Promise<void> {
  if (!existsSync(file)) return;
  const [target, ...sources] = await Promise.all([file, ...recording.parts].map((path) => stat(path)));
  if (sources.some(({ dev, ino }) => target.dev === dev && target.ino === ino)) {
    throw new InputError(`${file} is the recording itself. Choose another name.`);
  }
  if (target.isFile() && !overwrite) throw existsError(file);
}

/** Writes the samples of one scope unchanged. Each change of format begins a further file, `NAME-2.wav`. */
export async function* exportWav(
  recording: Recording,
  path: string,
  query: WavQuery = {},
): AsyncGenerator<WavPart> {
  const { overwrite = false, fillGaps = false } = query;
  await checkTarget(path, recording, overwrite);
  const { streams } = await survey(recording, query);
  const scope = chooseScope(recording, streams, query.scope);
  const onScope = streams.filter((stream) => stream.scope === scope);
  const pieces = piecesOf(recording, chooseSenders(onScope, query.sender), query);
  let next = await pieces.next();
  if (next.done) throw new InputError(`No audio on ${scope} can be decoded. Choose another scope.`);

  async function* blocks(part: WavPart): AsyncGenerator<AudioBlock> {
    for (; !next.done; next = await pieces.next()) {
      const { block, bits } = next.value;
      if (block.rate !== part.rate || block.channels !== part.channels || bits !== part.bits) return;
      yield* blocksOf(next.value, part, fillGaps);
    }
  }

  const extension = extname(path);
  for (let number = 1; !next.done; number++) {
    const file =
      number === 1 ? path : `${path.slice(0, path.length - extension.length)}-${number}${extension}`;
    const { block, bits } = next.value;
    const part: WavPart = { file, rate: block.rate, channels: block.channels, bits, frames: 0, gaps: [] };
    await checkTarget(file, recording, overwrite);
    await writeWav(file, batched(blocks(part), part), { bits });
    yield part;
  }
}
