import type { CallOptions } from '../../../browser.js';
import { TimeoutError } from '../../../bus/errors.js';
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
import { FALSE_ALARM_LABEL } from '../../../sound/labels.js';
import { CONSOLE_SCOPE } from '../../protocol.js';
import { Speaker } from '../hearing/speaker.js';
import type { Link } from '../link.js';

/** Longer than the history waits for its database, so that its own word on a failure arrives. */
const PATIENT = { timeout: 60_000 };
/** A recognizer reports on a lesson each second, also while it waits behind others, and each report extends this. */
const TEACHING = { timeout: 10_000, onProgress() {} };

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
    return this.#ask('summary', undefined, { resultType: HistorySummary, timeout: 10_000 });
  }

  sounds(query: HistoryQueryFields): Promise<StoredSounds> {
    return this.#ask('sounds', HistoryQuery.create(query), { resultType: StoredSounds });
  }

  counts(query: HistoryQueryFields): Promise<SoundCounts> {
    return this.#ask('counts', HistoryQuery.create(query), { resultType: SoundCounts });
  }

  async play(sound: StoredSound): Promise<void> {
    this.#speaker.play(await this.#clip(sound));
  }

  /** It fails if the sound no longer has the label that the page shows. */
  async correct(sound: StoredSound, label: string): Promise<void> {
    await this.#ask('correct', Lesson.create({ label, sound: sound.eventId, replaces: sound.label }));
  }

  /** The sound as it is stored by now. */
  async refresh(sound: StoredSound): Promise<StoredSound> {
    const until = new Date(Date.parse(sound.time) + 1).toISOString();
    const { sounds } = await this.sounds({ since: sound.time, until, limit: 1000 });
    return sounds.find(({ eventId }) => eventId === sound.eventId) ?? sound;
  }

  /** `teacher` is the scope of a recognizer's or classifier's methods. */
  async teach(sound: StoredSound, label: string, teacher: string): Promise<void> {
    const audio = await this.#clip(sound);
    if (label === FALSE_ALARM_LABEL) await this.#link.call(teacher, 'ignore', audio, TEACHING);
    else await this.#link.call(teacher, 'learn', Lesson.create({ label, audio }), TEACHING);
  }

  async downloadSoundbank(query: HistoryQueryFields): Promise<void> {
    const request = JSON.stringify({ scope: this.#scope, query });
    const zip = await this.#link.call<Uint8Array>(CONSOLE_SCOPE, 'soundbank', request, PATIENT);
    const href = URL.createObjectURL(new Blob([zip.slice()], { type: 'application/zip' }));
    Object.assign(document.createElement('a'), { href, download: 'corrected.zip' }).click();
    setTimeout(() => URL.revokeObjectURL(href), PATIENT.timeout);
  }

  close(): void {
    this.#speaker.close();
  }

  async #ask<Result>(method: string, argument: unknown, options?: CallOptions): Promise<Result> {
    try {
      return await this.#link.call(this.#scope, method, argument, { ...PATIENT, ...options });
    } catch (error) {
      if (!(error instanceof TimeoutError)) throw error;
      throw new Error(`The history at ${this.#scope} does not answer. It has stopped or hangs: see its log.`);
    }
  }

  #clip({ eventId }: StoredSound): Promise<SoundChunk> {
    return this.#ask('clip', eventId, { resultType: SoundChunk });
  }
}
