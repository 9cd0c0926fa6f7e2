// How each program is asked for raw PCM on its standard output.
import type { PcmEncoding } from '../pcm.js';
import type { RawFormat } from './raw-pcm.js';

export const CAPTURE_PROGRAMS = ['arecord', 'sox', 'ffmpeg'] as const;

export type CaptureProgram = (typeof CAPTURE_PROGRAMS)[number];

export interface CaptureRequest extends RawFormat {
  /** In the program's own notation. */
  device?: string;
  /** Seconds of audio that the reader takes at a time. */
  chunk?: number;
}

interface Invocation {
  args: string[];
  env?: Record<string, string>;
  /** Of the samples that it gives. */
  encoding: PcmEncoding;
}

function ffmpegFormat({ encoding: { kind, bytes, bigEndian } }: RawFormat): string {
  return `${kind[0]}${8 * bytes}${bytes === 1 ? '' : bigEndian ? 'be' : 'le'}`;
}

function alsaFormat(format: RawFormat): string {
  const name = ffmpegFormat(format).toUpperCase();
  if (format.encoding.padded) return name.replace('32', '24_');
  return name.replace(/(?=[LB]E$)/, format.encoding.bytes === 3 ? '_3' : '_').replace(/^F(32)?/, 'FLOAT');
}

function ffmpegInput(request: CaptureRequest): string[] {
  const { rate, channels, device } = request;
  if (process.platform === 'darwin') return ['-f', 'avfoundation', '-i', `:${device ?? 'default'}`];
  if (process.platform === 'win32') return ['-f', 'dshow', '-i', `audio=${device ?? 'Microphone'}`];
  const card = `-f alsa -acodec pcm_${ffmpegFormat(request)} -sample_rate ${rate} -channels ${channels}`;
  return [...words(card), '-i', device ?? 'default'];
}

/** In microseconds. Each period wakes the reader, which costs more than the audio in it. */
const periodOf = ({ chunk = 0 }: CaptureRequest): number =>
  Math.round(1e6 * Math.min(0.1, Math.max(0.02, chunk)));

const words = (text: string): string[] => text.split(' ');

/** Only arecord can write padded samples. The others fill all four bytes. */
const unpadded = ({ kind, bytes, bigEndian }: PcmEncoding): PcmEncoding => ({ kind, bytes, bigEndian });

export const INVOCATIONS: Record<CaptureProgram, (request: CaptureRequest) => Invocation> = {
  arecord: (request) => ({
    args: [
      // Its default period, 125 ms, would delay every sound by as much. With -q it would not tell of another rate.
      ...words(
        `-t raw -f ${alsaFormat(request)} -r ${request.rate} -c ${request.channels} -F ${periodOf(request)} -B 500000`,
      ),
      ...(request.device === undefined ? [] : ['-D', request.device]),
    ],
    env: { LC_ALL: 'C' },
    encoding: request.encoding,
  }),
  sox: ({ rate, channels, encoding, device }) => {
    const { kind, bytes, bigEndian, padded } = encoding;
    const shape = `-r ${rate} -c ${channels}`;
    // Its options apply to the file that follows them, so the card needs its own. It reads no floats from one.
    const card = `-e ${kind === 'float' ? 'signed' : kind} -b ${padded ? 24 : Math.min(32, 8 * bytes)} ${shape}`;
    const output = `-t raw -e ${kind} -b ${8 * bytes} ${bigEndian ? '-B' : '-L'} ${shape}`;
    return {
      // Without -D it would add dither, which hides a muted microphone.
      args: words(`-q -D --buffer 2048 ${card} -d ${output} -`),
      env: device === undefined ? undefined : { AUDIODEV: device },
      encoding: unpadded(encoding),
    };
  },
  ffmpeg: (request) => ({
    args: [
      ...words('-nostdin -loglevel error'),
      ...ffmpegInput(request),
      ...words(`-f ${ffmpegFormat(request)} -ar ${request.rate} -ac ${request.channels} -flush_packets 1 -`),
    ],
    encoding: unpadded(request.encoding),
  }),
};

/** The rate at which arecord says that it really records. The other two convert to the one asked for. */
export function rateIn(line: string): number | undefined {
  const [, rate] = /rate is not accurate.*got = (\d+) ?Hz/.exec(line) ?? [];
  return rate === undefined ? undefined : Number(rate);
}

/** Lines that a program prints when all is well. Raw samples have no time stamps that could be wrong. */
export const isChatter = (line: string): boolean =>
  /^$|^Recording raw data|^Aborted by signal|^please, try the plug plugin|can't encode 0-bit|non monotonically increasing dts/.test(
    line,
  );
