import { openAudioFile } from '../../audio/file.js';
import type { ChannelChoice } from '../../audio/intake/channel-choice.js';
import type { SignalFault } from '../../audio/intake/faults.js';
import { AudioIntake } from '../../audio/intake/intake.js';
import type { ChannelLevel } from '../../audio/intake/tally.js';
import { type AudioBlock, frameCount } from '../../audio/sound.js';
import { messageOf } from '../../errors.js';
import { type Clap, ClapCheck, type ClapTest } from './claps.js';
import { type Finding, findingOf, hint, problem } from './finding.js';

/** How audio is listened to. */
export interface Listening {
  useChannels: ChannelChoice;
  claps?: ClapTest;
}

/** Some audio, and what is wrong with it. */
export interface SignalReport {
  /** A program, a scope or a file. */
  source: string;
  seconds: number;
  rate: number;
  /** Counted against the clock, if the audio was live for long enough. */
  measuredRate?: number;
  channels: number;
  levels: ChannelLevel[];
  claps?: Clap[];
  findings: Finding[];
}

/** Of a microphone or a file: its audio, if any came, and what else went wrong. */
export interface AudioReport {
  signal?: SignalReport;
  findings: Finding[];
}

/** In dB of full scale. Even a quiet room is louder, unless the gain is down. */
const FAINT = -80;
const NOTABLE_OFFSET = 0.005;

function hintsOn(levels: readonly ChannelLevel[]): Finding[] {
  const loudest = Math.max(...levels.map(({ rms }) => rms));
  const hints: Finding[] = [];
  if (loudest < FAINT) {
    const advice =
      'Clap while this runs, and if the peak stays below -40 dB, raise the gain (alsamixer, F4).';
    hints.push(hint('faint', `The level is very low. ${advice}`));
  }
  if (levels.some(({ offset }) => Math.abs(offset) > NOTABLE_OFFSET))
    hints.push(hint('offset', 'The audio has a DC offset. Recognition removes it, so nothing needs doing.'));
  return hints;
}

/** Takes the blocks of one source, and sums them up. */
export class SignalCheck {
  readonly #source: string;
  readonly #useChannels: ChannelChoice;
  readonly #claps: ClapCheck | undefined;
  #intake: AudioIntake | undefined;
  #frames = 0;
  #rate = 0;

  constructor(source: string, { useChannels, claps }: Listening) {
    this.#claps = claps && new ClapCheck(claps, useChannels);
    this.#source = source;
    this.#useChannels = useChannels;
  }

  /** `time` is the capture time in seconds. A rate that is put right on the way changes nothing in the samples. */
  push(block: AudioBlock, time?: number): void {
    this.#claps?.push(block);
    if (this.#intake?.format.channels !== block.channels) {
      const microphones = this.#claps?.channels;
      this.#intake = new AudioIntake(block, {
        useChannels: microphones ?? this.#useChannels,
        isArray: microphones !== undefined,
        subject: this.#source,
      });
      this.#frames = 0;
    }
    this.#intake.push(block, this.#intake.accepts(block) ? time : undefined);
    this.#frames += frameCount(block);
    this.#rate = block.rate;
  }

  /** Undefined if no audio has come. Live audio is also judged by how it is now, as when it has just been muted. */
  finish(isLive: boolean): SignalReport | undefined {
    const intake = this.#intake;
    if (!intake || this.#frames === 0) return undefined;
    intake.flush();
    const { levels, faults } = intake;
    const isNew = ({ kind }: SignalFault): boolean => faults.every((fault) => fault.kind !== kind);
    const all = [...faults, ...(isLive ? intake.currentFaults.filter(isNew) : [])];
    const { claps, findings = [] } = this.#claps?.finish() ?? {};
    return {
      source: this.#source,
      seconds: this.#frames / this.#rate,
      rate: this.#rate,
      channels: intake.format.channels,
      levels,
      claps,
      findings: [
        ...all.map(findingOf),
        ...(all.some(({ kind }) => kind === 'silence') ? [] : hintsOn(levels)),
        ...findings,
      ],
    };
  }
}

export async function checkFile(path: string, listening: Listening): Promise<AudioReport> {
  const check = new SignalCheck(path, listening);
  try {
    for await (const block of (await openAudioFile(path)).blocks()) check.push(block);
    const signal = check.finish(false);
    return {
      signal,
      findings: signal ? [] : [problem('file', `${path} holds no samples. Record it again.`)],
    };
  } catch (error) {
    return { findings: [problem('file', messageOf(error))] };
  }
}
