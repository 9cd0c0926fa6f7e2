import { mediaMethods, numberArgument, publishMediaChanges } from '../src/bus/media/controls.js';
import { Playback } from '../src/bus/media/playback.js';
import type { MediaSource } from '../src/bus/media/source.js';
import type { Methods } from '../src/bus/rpc/local-server.js';
import { InputError, messageOf } from '../src/errors.js';
import { Component, type ComponentSettings } from './runtime/component.js';
import { AudioOut } from './sending/audio-out.js';
import { MediaFolder } from './sending/media-folder.js';
import { NO_TRACK, openTrack, type TrackChunk } from './sending/track.js';

export interface PlayerSettings extends ComponentSettings {
  file?: string;
  /** Where `load` may read. With it, the player stays at the end of a file. */
  folder?: string;
  rate: number;
  volume: number;
  /** Seconds. */
  chunk: number;
  loop?: boolean;
  paused?: boolean;
  stay?: boolean;
}

class Player {
  readonly playback: Playback<TrackChunk>;
  readonly #settings: PlayerSettings;
  #volume: number;
  #loads: Promise<unknown> = Promise.resolve();

  constructor(track: MediaSource<TrackChunk>, out: AudioOut, settings: PlayerSettings) {
    // Only a closed bus refuses the mark, and the chunk that follows it reports that.
    const endStream = (): void => void out.end().catch(() => {});
    this.#settings = settings;
    this.#volume = settings.volume;
    this.playback = new Playback(track, {
      rate: settings.rate,
      loop: settings.loop,
      deliver: ({ block, isLast }, { time, jumped }) => {
        if (jumped) endStream();
        const volume = this.#volume;
        const samples = volume === 1 ? block.samples : block.samples.map((sample) => sample * volume);
        return out.publish({ ...block, samples }, time, isLast);
      },
    });
    this.playback.watch((change) => change === 'stopped' && endStream());
  }

  methods(folder: MediaFolder | undefined): Methods {
    return {
      ...mediaMethods(this.playback),
      load: (name) => {
        const loaded = this.#loads.then(() => this.#load(name, folder));
        this.#loads = loaded.catch(() => {});
        return loaded;
      },
      volume: (argument) => (argument === undefined ? this.#volume : this.#setVolume(argument)),
    };
  }

  async #load(name: unknown, folder: MediaFolder | undefined): Promise<boolean> {
    if (!folder) throw new InputError('This player loads no files. Start it with --folder FOLDER.');
    if (typeof name !== 'string') throw new InputError('Give the name of a file, as in load("scene.wav").');
    this.playback.load(await openTrack(await folder.find(name), this.#settings.chunk));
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

/** Publishes an audio file as a microphone would have. */
export async function runPlayer(settings: PlayerSettings): Promise<void> {
  const { file, name, paused } = settings;
  const folder = settings.folder === undefined ? undefined : await MediaFolder.open(settings.folder);
  const track = file === undefined ? NO_TRACK : await openTrack(file, settings.chunk);
  await Component.run(settings, async (component) => {
    const out = await AudioOut.open(component, settings);
    const player = new Player(track, out, settings);
    const { playback } = player;
    const stays = settings.stay || folder !== undefined;
    void component.stopped.then(() => playback.close());
    await publishMediaChanges(out.endpoint.bus, name, playback);
    if (paused) playback.pause();
    await component.ready(`${file ?? 'no file yet'} to ${out.endpoint.scope}`, player.methods(folder));
    if (file !== undefined && !paused) playback.play();
    do {
      await playback.finished().catch((error: unknown) => {
        if (!stays) throw error;
        component.log.error(messageOf(error));
      });
    } while (stays && !component.signal.aborted);
    playback.close();
  });
}
