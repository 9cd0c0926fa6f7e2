import { chunkToBlock } from '../../../audio/chunk.js';
import { toMono } from '../../../audio/sound.js';
import { FALSE_ALARM } from '../../../history/false-alarm.js';
import {
  HistoryQuery,
  type HistoryQueryFields,
  HistorySummary,
  Lesson,
  SoundChunk,
  SoundCounts,
  type StoredSound,
  StoredSounds,
} from '../../../payload/generated/messages.js';
import { CONSOLE_SCOPE } from '../../protocol.js';
import { Speaker } from '../hearing/speaker.js';
import type { Link } from '../link.js';

/** A lesson may wait behind others, and an export fetches every clip. */
const PATIENT = { timeout: 60_000 };

/** A running history, as the page uses it. */
export class Archive {
  readonly #link: Link;
  readonly #scope: string;
  readonly #speaker = new Speaker();

  constructor(link: Link, scope: string) {
    this.#link = link;
    this.#scope = scope;
  }

  summary(): Promise<HistorySummary> {
    return this.#link.call(this.#scope, 'summary', undefined, { resultType: HistorySummary });
  }

  sounds(query: HistoryQueryFields): Promise<StoredSounds> {
    return this.#link.call(this.#scope, 'sounds', HistoryQuery.create(query), { resultType: StoredSounds });
  }

  counts(query: HistoryQueryFields): Promise<SoundCounts> {
    return this.#link.call(this.#scope, 'counts', HistoryQuery.create(query), { resultType: SoundCounts });
  }

  async play(sound: StoredSound): Promise<void> {
    this.#speaker.play(toMono(chunkToBlock(await this.#clip(sound))));
  }

  async correct({ eventId }: StoredSound, label: string): Promise<void> {
    await this.#link.call(this.#scope, 'correct', Lesson.create({ label, sound: eventId }));
  }

  /** `teacher` is the scope of a recognizer's or classifier's methods. */
  async teach(sound: StoredSound, label: string, teacher: string): Promise<void> {
    const audio = await this.#clip(sound);
    if (label === FALSE_ALARM) await this.#link.call(teacher, 'ignore', audio, PATIENT);
    else await this.#link.call(teacher, 'learn', Lesson.create({ label, audio }), PATIENT);
  }

  async downloadSoundbank(): Promise<void> {
    const zip = await this.#link.call<Uint8Array>(CONSOLE_SCOPE, 'soundbank', this.#scope, PATIENT);
    const href = URL.createObjectURL(new Blob([zip.slice()], { type: 'application/zip' }));
    Object.assign(document.createElement('a'), { href, download: 'corrected.zip' }).click();
    setTimeout(() => URL.revokeObjectURL(href), PATIENT.timeout);
  }

  close(): void {
    this.#speaker.close();
  }

  #clip({ eventId }: StoredSound): Promise<SoundChunk> {
    return this.#link.call(this.#scope, 'clip', eventId, { resultType: SoundChunk });
  }
}
