// How each program is asked for raw PCM on its standard output.
import type { RawFormat } from './raw-pcm.js';

export const CAPTURE_PROGRAMS = ['arecord', 'sox', 'ffmpeg'] as const;

export type CaptureProgram = (typeof CAPTURE_PROGRAMS)[number];

export interface CaptureRequest extends RawFormat {
  /** In the program's own notation. */
  device?: string;
}

interface Invocation {
  args: string[];
  env?: Record<string, string>;
}

function ffmpegFormat({ encoding: { kind, bytes, bigEndian } }: RawFormat): string {
  return `${kind[0]}${8 * bytes}${bytes === 1 ? '' : bigEndian ? 'be' : 'le'}`;
}

function alsaFormat(format: RawFormat): string {
  const name = ffmpegFormat(format).toUpperCase();
  return name.replace(/(?=[LB]E$)/, format.encoding.bytes === 3 ? '_3' : '_').replace(/^F(32)?/, 'FLOAT');
}

function ffmpegInput({ rate, channels, device }: CaptureRequest): string[] {
  if (process.platform === 'darwin') return ['-f', 'avfoundation', '-i', `:${device ?? 'default'}`];
  if (process.platform === 'win32') return ['-f', 'dshow', '-i', `audio=${device ?? 'Microphone'}`];
  return ['-f', 'alsa', '-sample_rate', `${rate}`, '-channels', `${channels}`, '-i', device ?? 'default'];
}

const words = (text: string): string[] => text.split(' ');

export const INVOCATIONS: Record<CaptureProgram, (request: CaptureRequest) => Invocation> = {
  arecord: (request) => ({
    args: [
      // Its default period, 125 ms, would delay every sound by as much.
      ...words(
        `-q -t raw -f ${alsaFormat(request)} -r ${request.rate} -c ${request.channels} -F 20000 -B 500000`,
      ),
      ...(request.device === undefined ? [] : ['-D', request.device]),
    ],
  }),
  sox: ({ rate, channels, encoding: { kind, bytes, bigEndian }, device }) => ({
    args: words(
      `-q --buffer 2048 -d -t raw -e ${kind} -b ${8 * bytes} ${bigEndian ? '-B' : '-L'} -r ${rate} -c ${channels} -`,
    ),
    env: device === undefined ? undefined : { AUDIODEV: device },
  }),
  ffmpeg: (request) => ({
    args: [
      ...words('-nostdin -loglevel error'),
      ...ffmpegInput(request),
      ...words(`-f ${ffmpegFormat(request)} -ar ${request.rate} -ac ${request.channels} -flush_packets 1 -`),
    ],
  }),
};
