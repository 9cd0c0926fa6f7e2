import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { parseChannels } from '../../audio/intake/channel-choice.js';
import type { Bus } from '../../bus/bus.js';
import { mediaMethods, numberArgument, publishMediaChanges } from '../../bus/media/controls.js';
import { Playback } from '../../bus/media/playback.js';
import type { MediaSource } from '../../bus/media/source.js';
import type { Methods } from '../../bus/rpc/local-server.js';
import { InputError } from '../../errors.js';
import type { EventKey } from '../../event/event-id.js';
import { fileError } from '../../files/file-error.js';
import { JobQueue } from '../../schedule.js';
import type { AudioOutput } from '../audio-output.js';
import { NO_TRACK, openTrack, type TrackChunk } from './track.js';

/** What a `Player` plays, and how. */
export interface PlayerOptions {
  /** May be left out if there is a `folder`. */
  file?: string;
  /** Where the method `load` may read. */
  folder?: string;
  /** The speed; 2 is twice as fast. */
  rate: number;
  /** From 0 to 1. */
  volume: number;
  /** Seconds. */
  chunk: number;
  /** Start again at the end. */
  loop?: boolean;
  /** The channels to publish, such as `0-3,5`. */
  useChannels?: string;
}

async function realFolder(path: string): Promise<string> {
  const folder = await realpath(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  if (!(await stat(folder)).isDirectory()) throw new InputError(`${path} is not a folder. Name one.`);
  return folder;
}

/** The real path of a file below the folder. One answer for all refusals tells nothing of what exists outside. */
async function fileWithin(folder: string, name: string): Promise<string> {
  const path = await realpath(resolve(folder, name)).catch(() => folder);
  const way = relative(folder, path);
  if (!isAbsolute(way) && way.split(sep)[0] !== '..' && (await stat(path)).isFile()) return path;
  throw new InputError(
    `"${name}" is no file within the player's folder. Give a path from that folder; links out of it are not followed.`,
  );
}

const trackOf = (path: string, { chunk, useChannels }: PlayerOptions): Promise<MediaSource<TrackChunk>> =>
  openTrack(path, chunk, parseChannels(useChannels));

/** Plays audio files into an output as a microphone would have heard them. It begins stopped. */
export class Player {
  readonly #playback: Playback<TrackChunk>;
  /** With the real path of the folder. */
  readonly #options: PlayerOptions;
  #volume: number;
  #played: EventKey[] = [];
  readonly #loads = new JobQueue();

  private constructor(output: AudioOutput, options: PlayerOptions, track: MediaSource<TrackChunk>) {
    // Only a closed bus refuses the mark, and the chunk that follows it reports that.
    const endStream = (): void => void output.end().catch(() => {});
    this.#options = options;
    this.#volume = options.volume;
    this.#playback = new Playback(track, {
      rate: options.rate,
      loop: options.loop,
      deliver: async ({ block, bits, isLast }, { time, jumped }) => {
        if (jumped) endStream();
        const volume = this.#volume;
        const samples = volume === 1 ? block.samples : block.samples.map((sample) => sample * volume);
        this.#played = [
          await output.publish({ ...block, samples }, { createTime: time, bits, last: isLast }),
        ];
      },
    });
    this.#playback.watch((change) => change === 'stopped' && endStream());
  }

  /** Rejects if the file or the folder is unusable. */
  static async open(output: AudioOutput, options: PlayerOptions): Promise<Player> {
    const folder = options.folder === undefined ? undefined : await realFolder(options.folder);
    // A bad list is refused now, even if no file is loaded until later.
    parseChannels(options.useChannels);
    const track = options.file === undefined ? NO_TRACK : await trackOf(options.file, options);
    return new Player(output, { ...options, folder }, track);
  }

  /** To be served: the media controls, `load` and `volume`. */
  get methods(): Methods {
    return {
      ...mediaMethods(this.#playback),
      load: (name) => this.#loads.run(() => this.#load(name)),
      volume: (argument) => (argument === undefined ? this.#volume : this.#setVolume(argument)),
    };
  }

  /** From now on, publishes each new state on `/NAME/state/` and the end of a file on `/NAME/end/`. */
  announce(bus: Bus, name: string): Promise<void> {
    return publishMediaChanges(bus, name, this.#playback, () => this.#played);
  }

  /** Starts, or resumes where it paused. */
  play(): void {
    this.#playback.play();
  }

  /** Holds the position. Nothing is lost or repeated. */
  pause(): void {
    this.#playback.pause();
  }

  /** Resolves at the next end of a file, or when the player is closed. Rejects if the file cannot be read on. */
  finished(): Promise<void> {
    return this.#playback.finished();
  }

  /** Stops playing for good. */
  close(): void {
    this.#playback.close();
  }

  async #load(name: unknown): Promise<boolean> {
    const { folder } = this.#options;
    if (!folder) throw new InputError('This player loads no files. Start it with --folder FOLDER.');
    if (typeof name !== 'string') throw new InputError('Give the name of a file, as in load("scene.wav").');
    this.#playback.load(await trackOf(await fileWithin(folder, name), this.#options));
    return true;
  }

  #setVolume(argument: unknown): number {
    const remedy = 'Give a volume from 0 to 1, as in volume(0.5).';
    const volume = numberArgument(argument, remedy);
    if (volume < 0 || volume > 1) throw new InputError(`The volume is ${volume}. ${remedy}`);
    this.#volume = volume;
    return volume;
  }
}
