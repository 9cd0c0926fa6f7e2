// The audio of a camera or another network stream, as ffmpeg decodes it.
import { InputError } from '../../errors.js';
import { ByteReader } from '../formats/byte-reader.js';
import { readWavHeader } from '../formats/wav/header.js';
import { checkFormat } from '../sound.js';
import { FLOATS, type PcmFeed } from './feed.js';
import { CaptureError, CaptureProcess, NOT_INSTALLED } from './process.js';
import { isChatter } from './programs.js';

export interface StreamAddress {
  /** May hold a password, so it goes to ffmpeg and nowhere else. */
  url: string;
  /** For messages: the scheme and the host alone, since cameras take passwords in the path and the query too. */
  shown: string;
  /** What the user calls it. */
  name?: string;
}

/** Longer than the 6 s between two segments of HLS. */
const STALL_MS = 8000;
/** Seconds at the start that are left out. A decoder fades in, and a detector would take that for a sound. */
const FADE_IN = 0.15;
/** Without `file`, no playlist or redirection can make ffmpeg read from this machine. */
const PROTOCOLS = 'rtp,srtp,udp,tcp,tls,http,https,httpproxy,crypto';
const PROBING = ['analyzeduration 1000000', 'fpsprobesize 0'];
const TO_WAV = '-map 0:a:0 -map_metadata -1 -bitexact -c:a pcm_f32le -f wav -flush_packets 1 pipe:1';
const FORM = 'rtsp://USER:PASSWORD@HOST/PATH';

/** What ffmpeg adds after the line that names the cause. Only its last few lines are kept. */
const AFTERWORDS =
  /^Last message repeated|^To ignore this|Impossible to open|^Failed to set value|Error (opening|parsing options for) (output|input:|input file )/;

export const LOGIN_REFUSED = 'Check the user and the password in --url.';
const REMEDIES: [RegExp, string][] = [
  [/\b40[13] [A-Z]|authorization failed/, LOGIN_REFUSED],
  [/\b404 [A-Z]/, "Check the path in --url against the camera's manual."],
  [/matches no streams|not contain any stream/, "Switch on audio in the camera's settings."],
  [/Invalid data found/, 'Check that --url names the stream itself, and that it has audio.'],
];

/** Reads `[NAME=]URL`. No message repeats the text, since a mistyped URL hides its password from any pattern. */
export function parseStreamAddress(text: string): StreamAddress {
  const [, name, scheme, authority, rest] =
    /^(?:([^=:]*)=)?(rtsps?|https?):\/\/([^/?#]*)(.*)$/i.exec(text.trim()) ?? [];
  if (name !== undefined && !/^[\w-]+$/.test(name))
    throw new InputError(`Name a stream with ASCII letters, digits, _ and -, as in --url door=${FORM}.`);
  if (rest?.includes('@')) {
    throw new InputError(
      '--url has an @ after a / ? or #. In a password, write / as %2F, ? as %3F and # as %23; after the host, write @ as %40.',
    );
  }
  const host = authority?.slice(authority.lastIndexOf('@') + 1);
  if (!host || /\p{Cc}/u.test(authority) || !URL.canParse(`http://${host}`))
    throw new InputError(
      `--url is not a stream's address. Write it as ${FORM}, or with rtsps, http or https.`,
    );
  const start = `${scheme.toLowerCase()}://`;
  return { name, url: start + authority + rest, shown: start + host };
}

/** What is tried if the usual way is refused. */
interface Fallbacks {
  /** The camera has no audio, or will not send it alone. */
  withVideo?: boolean;
  /** Before version 5, ffmpeg takes no options in a playlist. */
  onCommandLine?: boolean;
}

/** The URL goes to ffmpeg as a playlist on its standard input, since `ps` shows a command line to every user. */
function invocationFor(
  url: string,
  { withVideo, onCommandLine }: Fallbacks,
): { args: string[]; input?: string } {
  // UDP loses packets on Wi-Fi, and a camera's video would be most of the traffic.
  const rtsp = ['rtsp_flags prefer_tcp', ...(withVideo ? [] : ['allowed_media_types audio'])];
  const options = [`protocol_whitelist ${PROTOCOLS}`, ...PROBING, ...(url.startsWith('rtsp') ? rtsp : [])];
  const reading = (source: string, flags: string[]): string[] => [
    ...`-nostdin -v error -${flags.join(' -')} -i`.split(' '),
    source,
    ...TO_WAV.split(' '),
  ];
  if (onCommandLine) return { args: reading(url, options) };
  return {
    args: reading('pipe:0', ['f concat', 'safe 0', 'protocol_whitelist pipe', ...PROBING]),
    input: [`file '${url.replaceAll("'", "'\\''")}'`, ...options].join('\noption '),
  };
}

/** One connection. Rejects with a `CaptureError` if it gives no audio. */
export async function openNetworkStream(
  address: StreamAddress,
  signal: AbortSignal,
  onRemark: (line: string) => void,
  fallbacks: Fallbacks = {},
): Promise<PcmFeed> {
  const { url, shown } = address;
  let began = false;
  const onLine = (text: string): string | undefined => {
    if (isChatter(text) || AFTERWORDS.test(text)) return undefined;
    const line = text
      .replaceAll(`${url}: `, '')
      .replace(/^\[.*?\] |^pipe:0: |^Error opening input files: /, '')
      .replace(/(:\/\/)(?:.*@)?([^\s/?#']*).*/, '$1$2');
    if (began) onRemark(`${shown}: ${line}`);
    return line;
  };
  const { args, input } = invocationFor(url, fallbacks);
  const ffmpeg = new CaptureProcess('ffmpeg', args, { input, signal, patience: STALL_MS, onLine });
  const failure = async (): Promise<Error> => {
    const fate = await ffmpeg.ended;
    if (fate === NOT_INSTALLED)
      return new InputError('--url needs ffmpeg. Install it, as with "apt install ffmpeg".');
    const said = ffmpeg.said.at(-1)?.replace(/\.$/, '');
    const silent = `${began ? 'it stalled, and gave no audio' : 'it did not answer'} for ${STALL_MS / 1000} s`;
    const cause = ffmpeg.hung ? silent : began ? 'it has ended' : (said ?? `ffmpeg ${fate}`);
    const known = began ? undefined : REMEDIES.find(([pattern]) => pattern.test(fate));
    const remedy = known?.[1] ?? 'Check that the camera or server is on, and can be reached from here.';
    return new CaptureError(`No audio comes from ${shown}: ${cause}. ${remedy}`);
  };
  const bytes = Object.assign(ffmpeg.bytes(), { destroy: () => ffmpeg.close() });
  const reader = new ByteReader(shown, undefined, bytes);
  if ((await reader.peek(1)).length === 0) {
    const fate = signal.aborted ? '' : await ffmpeg.ended;
    const again = (more: Fallbacks) =>
      openNetworkStream(address, signal, onRemark, { ...fallbacks, ...more });
    if (!fallbacks.onCommandLine && fate.includes("unknown keyword 'option'"))
      return again({ onCommandLine: true });
    if (!fallbacks.withVideo && /(SETUP|PLAY) failed/.test(fate)) return again({ withVideo: true });
    throw await failure();
  }
  const header = await readWavHeader(reader, Infinity).catch(async () => {
    reader.close();
    throw await failure();
  });
  const { rate, channels, blockAlign } = header.format;
  return {
    kind: 'network',
    format: { rate, channels, encoding: FLOATS },
    hasHeader: true,
    async *bytes() {
      checkFormat({ rate, channels }, shown);
      await reader.skip(Math.round(FADE_IN * rate) * blockAlign);
      while ((await reader.peek(1)).length > 0) {
        began = true;
        yield await reader.readAvailable(1, Infinity);
      }
    },
    failure,
  };
}
