// Formats without a built-in reader are converted to WAV by ffmpeg, as they are read.
import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, InputError } from '../../errors.js';
import { ByteReader, type ByteStream } from './byte-reader.js';
import { type Container, LONGEST_GAP, SHORTEST_GAP } from './container.js';
import { openWav } from './wav/read.js';

const JUMPS = ['-dts_delta_threshold', `${LONGEST_GAP}`, '-dts_error_threshold', `${LONGEST_GAP}`];
const FILL_GAPS = `-af aresample=async=1:min_hard_comp=${SHORTEST_GAP}:first_pts=0`;
/** Without an output for the picture, a transport stream's time would count from its first sound. */
const KEEP_START = '-map 0:a:0 -map 0:V:0? -c copy -f null -';
const TO_WAV =
  `-map 0:a:0 ${FILL_GAPS} -map_metadata -1 -bitexact -c:a pcm_f32le -f wav pipe:1 ${KEEP_START}`.split(' ');
/** More than the header that ffmpeg writes even if it finds no samples. */
const HEADER_BYTES = 128;
const MAX_COMPLAINT = 2000;

async function* restOf(reader: ByteReader): AsyncGenerator<Buffer> {
  while ((await reader.peek(1)).length > 0) yield await reader.readAvailable(1, Infinity);
}

function failure(path: string, what: string, complaint: string, isPipe: boolean): InputError {
  if (complaint.includes('matches no streams')) {
    return new InputError(`${path} has no audio track. Name a sound file.`);
  }
  const reason = complaint.split('\n')[0].replace(/^\[.*?\] |^(file|pipe):.*: |\.?\s*$/g, '');
  const remedy = isPipe ? 'Save the audio to a file first.' : 'Copy or export it again.';
  return new InputError(
    `${path} is ${what}, and ffmpeg cannot read it: ${reason || 'it stopped'}. ${remedy}`,
  );
}

function convert(path: string, what: string, pipe?: ByteReader): ByteStream {
  // With one protocol allowed, no content can make ffmpeg reach the network.
  const [protocol, name] = pipe ? ['pipe', '0'] : ['file', resolve(path)];
  const input = ['-protocol_whitelist', protocol, '-i', `${protocol}:${name}`];
  const child = spawn('ffmpeg', ['-nostdin', '-v', 'error', ...JUMPS, ...input, ...TO_WAV], {
    windowsHide: true,
  });
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(0, MAX_COMPLAINT);
  });
  const ended = new Promise<Error | number | null>((done) => child.on('error', done).on('close', done));
  if (pipe) pipeline(restOf(pipe), child.stdin).catch(() => {});
  else child.stdin.destroy();
  // A reader that is set aside between two ranges must not keep the program from ending.
  const hold = (method: 'ref' | 'unref'): void => {
    for (const handle of [child, child.stdout as Socket, child.stderr as Socket]) handle[method]();
  };
  return {
    async *[Symbol.asyncIterator]() {
      let bytes = 0;
      for await (const piece of child.stdout) {
        bytes += piece.length;
        hold('unref');
        yield piece;
        hold('ref');
      }
      const result = await ended;
      if (codeOf(result) === 'ENOENT') {
        throw new InputError(
          `${path} is ${what}. Install ffmpeg to read it (apt install ffmpeg), or convert it to WAV or FLAC.`,
        );
      }
      if (result !== 0 || (complaint !== '' && bytes < HEADER_BYTES))
        throw failure(path, what, result instanceof Error ? result.message : complaint, !!pipe);
    },
    destroy() {
      child.kill('SIGKILL');
      child.stdout.destroy();
      pipe?.close();
    },
  };
}

/** `what` says what the file is, for messages. */
export async function openWithFfmpeg(
  path: string,
  what: string,
  pipe?: ByteReader,
): Promise<{ container: Container; open(): ByteReader; pipe?: ByteReader }> {
  if (pipe && pipe.position > 0) {
    pipe.close();
    throw new InputError(
      `${path} is ${what}, which cannot be read from a pipe. Save the audio to a file first.`,
    );
  }
  const open = (): ByteReader => new ByteReader(path, undefined, convert(path, what, pipe));
  const reader = open();
  const { rate, channels, seek, decode } = await openWav(reader, Infinity).catch((error: unknown) => {
    reader.close();
    throw error;
  });
  if (!pipe) reader.close();
  return { container: { rate, channels, seek: () => seek(0), decode }, open, pipe: pipe && reader };
}
