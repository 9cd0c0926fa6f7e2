import { type Bus, type BusEvent, SoundChunk, SoundEvent } from '../../../browser.js';
import { isWithin, normalScope } from '../../../event/scope.js';
import { MARKS } from '../../../hearing/scopes.js';
import { LONGEST_SECONDS } from '../../../sound/find/segment.js';
import type { HearingScopes, Teacher } from '../../protocol.js';
import { problemOf, randomName } from '../format.js';
import type { Link } from '../link.js';
import { Store } from '../store.js';
import { Microphone } from './microphone.js';
import { Requests } from './requests.js';
import { FALSE_ALARM, type HeardSound, SoundLog } from './sound-log.js';
import { Speaker } from './speaker.js';

/** How many kinds of sound the guide asks for. */
export const GOAL = 3;
const MAX_SOURCES = 200;
/** A flood of sounds is drawn no more often than this. */
const REDRAW_MS = 50;
/** A recognizer ends every sound by then. */
const LONGEST_MS = 1000 * (LONGEST_SECONDS + 10);

/** What the Hearing view shows: one audio scope, and the sounds that were found in it. */
export class Hearing extends Store {
  readonly microphoneScope: string;
  /** Audio scopes that sounds have come from. */
  readonly sources = new Set<string>();
  source: string;
  log = new SoundLog();
  selected: { sound: HeardSound; audio: SoundChunk | undefined } | undefined;
  microphone: Microphone | undefined;
  /** What the microphone has taught, and whether each has been recognised since. */
  readonly lessons = new Map<string, boolean>();
  readonly requests = new Requests();
  readonly speaker = new Speaker();
  /** The recognizer that the user has chosen, until a sound is selected, whose own it is then. */
  teacher: string | undefined;
  problem = '';
  readonly #bus: Bus;
  readonly #scopes: HearingScopes;
  readonly #closed = new AbortController();
  /** The logs of the microphone and of the scope that was shown last. */
  readonly #logs = new Map<string, SoundLog>();
  /** The informers of the recognizers that ran at the last look. */
  #informers: readonly string[] = [];
  #redraw: ReturnType<typeof setTimeout> | undefined;

  constructor(link: Link, scopes: HearingScopes) {
    super();
    this.#bus = link.bus as Bus;
    this.#scopes = scopes;
    this.source = scopes.audio;
    this.#logs.set(this.source, this.log);
    this.microphoneScope = `${scopes.microphone}browser-${randomName(2)}/`;
    const { signal } = this.#closed;
    link.listen(scopes.segments, SoundChunk, signal, (event) => this.#onSegment(event));
    link.listen([...scopes.onsets, ...scopes.sounds], SoundEvent, signal, (event) => this.#onSound(event));
  }

  show(source: string): void {
    if (source === this.source) return;
    this.source = source;
    this.selected = undefined;
    this.log = this.#logs.get(source) ?? new SoundLog();
    if (source !== this.microphoneScope)
      for (const scope of this.#logs.keys()) if (scope !== this.microphoneScope) this.#logs.delete(scope);
    this.#logs.set(source, this.log);
    this.changed();
  }

  /** Shows a sound in detail, and plays it. */
  select(sound: HeardSound): void {
    const audio = (this.selected?.sound === sound && this.selected.audio) || this.log.audioOf(sound);
    this.selected = { sound, audio };
    this.teacher = undefined;
    this.problem = '';
    try {
      if (audio) this.speaker.play(audio);
    } catch (error) {
      this.problem = `This sound cannot be played. ${problemOf(error)}`;
    }
    this.changed();
  }

  chooseTeacher(scope: string): void {
    this.teacher = scope;
    this.changed();
  }

  noteLesson(sound: HeardSound, label: string): void {
    sound.taught = label;
    const isNew = label !== FALSE_ALARM && !this.lessons.has(label);
    if (sound.source === this.microphoneScope && isNew) this.lessons.set(label, false);
    this.changed();
  }

  /** A sound will not be ended by a recognizer that has gone, and its end is missed while the page is cut off. */
  noteRecognizers(teachers: readonly Teacher[], online: boolean): void {
    const informers = teachers.flatMap((teacher) => teacher.informers);
    const gone = this.#informers.filter((id) => !informers.includes(id));
    this.#informers = informers;
    const isOverdue = ({ senderId, arrival }: HeardSound): boolean =>
      !online || gone.includes(senderId) || performance.now() - arrival > LONGEST_MS;
    for (const log of this.#logs.values()) if (log.giveUp(isOverdue)) this.changed();
  }

  /** The audio on show has stopped, so nothing sounds in it. */
  noteSilence(): void {
    if (this.log.giveUp(() => true)) this.changed();
  }

  noteForgotten(label: string): void {
    this.lessons.delete(label);
    for (const sound of [...this.log.sounds, this.selected?.sound])
      if (sound?.taught === label) sound.taught = undefined;
    this.changed();
  }

  async startMicrophone(): Promise<void> {
    this.problem = '';
    const onLost = (): void =>
      this.stopMicrophone('The microphone was unplugged, or its permission withdrawn.');
    this.microphone = await Microphone.start(this.#bus, this.microphoneScope, onLost);
    // The user may have taken long to allow it.
    if (this.#closed.signal.aborted) return this.stopMicrophone();
    this.show(this.microphoneScope);
    this.changed();
  }

  stopMicrophone(problem = ''): void {
    this.microphone?.stop();
    this.microphone = undefined;
    this.problem = problem;
    this.changed();
  }

  close(): void {
    this.#closed.abort();
    this.microphone?.stop();
    this.speaker.close();
  }

  /** A peer that names no source is taken to listen to the usual one. */
  #sourceOf(given: string | undefined): string {
    return normalScope(given ?? '') ?? this.#scopes.audio;
  }

  #onSegment(event: BusEvent<SoundChunk>): void {
    this.#logs.get(this.#sourceOf(event.userInfos[MARKS.source]))?.addSegment(event);
  }

  #onSound(event: BusEvent<SoundEvent>): void {
    const source = this.#sourceOf(event.data.source);
    const isOwn = source === this.microphoneScope;
    if (this.sources.size < MAX_SOURCES) this.sources.add(source);
    const early = !event.data.duration && this.#scopes.onsets.some((scope) => isWithin(event.scope, scope));
    const echo = isOwn && this.speaker.wasAudible(event.createTime);
    const sound = this.#logs.get(source)?.add(event, source, echo, early);
    if (sound && sound === this.selected?.sound) this.selected.audio ??= this.log.audioOf(sound);
    // A model that knows a single sound gives everything its name, which proves nothing.
    const counts = isOwn && sound?.state === 'ended' && !sound.echo && this.lessons.size >= GOAL;
    if (counts && this.lessons.has(sound.name)) this.lessons.set(sound.name, true);
    this.#redraw ??= setTimeout(() => {
      this.#redraw = undefined;
      this.changed();
    }, REDRAW_MS);
  }
}
