import { setImmediate } from 'node:timers/promises';
import type { PcmFeed } from './feed.js';
import { CaptureError, CaptureProcess, NOT_INSTALLED, PATIENCE_MS } from './process.js';
import { type CaptureProgram, type CaptureRequest, INVOCATIONS, isChatter, rateIn } from './programs.js';

/** For a program that records. */
export interface CaptureOptions {
  /** Ends the program. */
  signal: AbortSignal;
  /** Each line of note that a program which records has printed, such as a report of an overrun. */
  onRemark: (line: string) => void;
}

const STDIN_HINT = 'pipe raw PCM into "rsb run microphone --stdin"';

/** A program that records from a microphone. Its format has the rate that it says it has got. */
export interface Capture extends PcmFeed {
  readonly program: CaptureProgram;
}

/** If the program gives no audio, it gives what became of it instead. */
async function record(
  program: CaptureProgram,
  request: CaptureRequest,
  { signal, onRemark }: CaptureOptions,
): Promise<Capture | string> {
  const { args, env, encoding } = INVOCATIONS[program](request);
  const format = { rate: request.rate, channels: request.channels, encoding };
  let began = false;
  const onLine = (line: string): string | undefined => {
    const rate = rateIn(line);
    if (rate !== undefined) format.rate = rate;
    if (rate !== undefined || isChatter(line)) return undefined;
    if (began) onRemark(line);
    return line;
  };
  const child = new CaptureProcess(program, args, { env, signal, patience: PATIENCE_MS, onLine });
  const first = await child.read();
  if (!first) return child.ended;
  // What it said before its first audio is in the other pipe by now.
  await setImmediate();
  began = true;
  for (const line of child.said) onRemark(line);
  return {
    kind: 'device',
    program,
    format,
    async *bytes() {
      yield first;
      yield* child.bytes();
    },
    failure: async () =>
      new CaptureError(
        `The recording stopped: ${program} ${(await child.ended).replace(/\.?$/, '.')}\nCheck that the microphone is still connected.`,
      ),
  };
}

/** The first of `programs` that gives audio, or undefined if the signal came first. */
export async function openDevice(
  programs: readonly CaptureProgram[],
  request: CaptureRequest,
  options: CaptureOptions,
): Promise<Capture | undefined> {
  const failures: string[] = [];
  for (const program of programs) {
    if (options.signal.aborted) return undefined;
    const outcome = await record(program, request, options);
    if (typeof outcome !== 'string') return outcome;
    failures.push(`  ${program} ${outcome}`);
  }
  if (options.signal.aborted) return undefined;
  const remedy = failures.every((failure) => failure.endsWith(NOT_INSTALLED))
    ? 'Install a program to record with (arecord comes with alsa-utils)'
    : 'Check that a microphone is connected ("rsb doctor" lists them) and not in use, choose one with --device, try another --rate or --channels';
  throw new CaptureError(
    ['Cannot record from a microphone.', ...failures, `${remedy}, or ${STDIN_HINT}.`].join('\n'),
  );
}
