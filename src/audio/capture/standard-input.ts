import { addAbortSignal } from 'node:stream';
import { openAudioFile } from '../file.js';
import { hasAudioSignature } from '../formats/signatures.js';
import { encodePcm } from '../pcm.js';
import type { AudioBlock } from '../sound.js';
import { FLOATS, type PcmFeed } from './feed.js';
import { CaptureError, PATIENCE_MS, unlessLate } from './process.js';
import type { RawFormat } from './raw-pcm.js';

const SIGNATURE_BYTES = 12;
/** Sun AU, Wave64, Matroska and MP4, which recorders write to a pipe too. */
const FURTHER_SIGNATURES = /^(\.snd|riff|\p{Cc}Eß£|....ftyp)/su;

/** The first bytes, which stay in the stream. Fewer if it ends before. */
function peek(stream: NodeJS.ReadStream): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const finish = (head: Buffer = Buffer.alloc(0)): void => {
      stream.off('readable', look).off('end', finish);
      if (head.length > 0) stream.unshift(head);
      resolve(head);
    };
    const look = (): void => {
      const head: Buffer | null = stream.read(SIGNATURE_BYTES);
      if (head) finish(head);
    };
    stream.on('readable', look).on('end', finish).on('error', reject);
  });
}

async function* asFloats(blocks: AsyncIterable<AudioBlock>): AsyncGenerator<Uint8Array> {
  for await (const { samples } of blocks) yield encodePcm(samples, FLOATS);
}

/** The first audio may take any time, as behind a login. A pipe that stalls after it has failed like a device. */
async function* unlessStalled(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const pieces = source[Symbol.asyncIterator]();
  let read: IteratorResult<Uint8Array> | undefined = await pieces.next();
  for (; read && !read.done; read = await unlessLate(pieces.next(), PATIENCE_MS)) yield read.value;
  if (read) return;
  process.stdin.destroy();
  throw new CaptureError(
    `The recording stopped: standard input is open, but gave no audio for ${PATIENCE_MS / 1000} s\nCheck the program that feeds it, and start again. For a network stream, --url reconnects by itself.`,
  );
}

/** Standard input: in the format that its header states, or else raw samples in `format`. */
export async function openStandardInput(format: RawFormat, signal: AbortSignal): Promise<PcmFeed> {
  const stream = addAbortSignal(signal, process.stdin);
  const head = await peek(stream);
  if (!hasAudioSignature(head) && !FURTHER_SIGNATURES.test(head.toString('latin1')))
    return { kind: 'pipe', format, bytes: () => unlessStalled(stream) };
  const file = await openAudioFile('/dev/stdin');
  return {
    kind: 'pipe',
    format: { rate: file.rate, channels: file.channels, encoding: FLOATS },
    hasHeader: true,
    bytes: () => unlessStalled(asFloats(file.blocks())),
  };
}
