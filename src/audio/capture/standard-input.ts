import { addAbortSignal } from 'node:stream';
import { openAudioFile } from '../file.js';
import { hasAudioSignature } from '../formats.js';
import { encodePcm } from '../pcm.js';
import type { AudioBlock } from '../sound.js';
import type { PcmFeed } from './feed.js';
import type { RawFormat } from './raw-pcm.js';

const SIGNATURE_BYTES = 12;
/** Sun AU, Wave64, Matroska and MP4, which recorders write to a pipe too. */
const FURTHER_SIGNATURES = /^(\.snd|riff|\p{Cc}Eß£|....ftyp)/su;
const FLOATS = { kind: 'float', bytes: 4, bigEndian: false } as const;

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

/** Standard input: in the format that its header states, or else raw samples in `format`. */
export async function openStandardInput(format: RawFormat, signal: AbortSignal): Promise<PcmFeed> {
  const stream = addAbortSignal(signal, process.stdin);
  const head = await peek(stream);
  if (!hasAudioSignature(head) && !FURTHER_SIGNATURES.test(head.toString('latin1')))
    return { format, bytes: () => stream };
  const file = await openAudioFile('/dev/stdin');
  return {
    format: { rate: file.rate, channels: file.channels, encoding: FLOATS },
    hasHeader: true,
    bytes: () => asFloats(file.blocks()),
  };
}
