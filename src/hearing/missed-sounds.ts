// A recognizer keeps its latest SoundEvents and their audio, for a history that has missed them.

import type { Informer } from '../bus/informer.js';
import type { ComponentContext, Output } from '../component/types.js';
import { messageOf } from '../errors.js';
import type { BusEvent } from '../event/event.js';
import type { EventKey } from '../event/event-id.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import {
  MissedSounds,
  MissedSoundsQuery,
  type SoundChunk,
  type SoundEventFields,
} from '../payload/generated/messages.js';
import { remember } from '../remember.js';

export const MISSED_QUESTIONS = `${RESERVED_SCOPE}history/ask/`;
/** Followed by the id of the informer that asked. */
export const MISSED_ANSWERS = `${RESERVED_SCOPE}history/answer/`;

export const MAX_KEPT_SOUNDS = 5000;
const MAX_CLIP_BYTES = 8 * 2 ** 20;
/** For this long a repeated question is passed over, since a slow link may still be carrying the answer. */
const UNDER_WAY_MS = 4000;

interface Kept {
  scope: string;
  sequenceNumber: number;
  createTime: number;
  event: SoundEventFields;
  /** The key of the cause that may be its segment. */
  segment: string;
}

const keyOf = (key?: EventKey): string => `${key?.senderId} ${key?.sequenceNumber}`;

class SoundKeeper {
  readonly #component: ComponentContext;
  /** Oldest first, by the informer that published them. */
  readonly #sounds = new Map<string, Kept[]>();
  readonly #clips = new Map<string, SoundChunk>();
  /** When each question was last answered. */
  readonly #answered = new Map<string, number>();
  #clipBytes = 0;

  constructor(component: ComponentContext) {
    this.#component = component;
  }

  addSegment(id: EventKey, audio: SoundChunk): void {
    this.#clips.set(keyOf(id), audio);
    this.#clipBytes += audio.data.length;
    for (const [key, oldest] of this.#clips) {
      if (this.#clipBytes <= MAX_CLIP_BYTES) break;
      this.#clips.delete(key);
      this.#clipBytes -= oldest.data.length;
    }
  }

  addSound(senderId: string, sound: Kept): void {
    if (this.#sounds.size === 0) this.#listen().catch((error) => this.#component.log.debug(messageOf(error)));
    const sounds = this.#sounds.get(senderId) ?? [];
    this.#sounds.set(senderId, sounds);
    sounds.push(sound);
    if (sounds.length > MAX_KEPT_SOUNDS) sounds.shift();
  }

  async #listen(): Promise<void> {
    const bus = await this.#component.bus();
    const answers = await bus.informer(MISSED_ANSWERS, { type: MissedSounds });
    await bus.listen(MISSED_QUESTIONS, (question) => this.#answer(question, answers), {
      type: MissedSoundsQuery,
    });
  }

  async #answer(question: BusEvent<MissedSoundsQuery>, answers: Informer<MissedSounds>): Promise<void> {
    const { scope, clips, marks } = question.data;
    for (const [senderId, kept] of this.#sounds) {
      const had = marks.find((mark) => mark.senderId === senderId)?.next;
      const next = kept[kept.length - 1].sequenceNumber + 1;
      if (had !== undefined && had >= next) continue;
      const asking = `${question.senderId} ${senderId} ${had}`;
      if (performance.now() < (this.#answered.get(asking) ?? -Infinity) + UNDER_WAY_MS) continue;
      remember(this.#answered, asking, performance.now());
      const sounds = kept
        .filter((sound) => sound.sequenceNumber >= (had ?? 0) && isWithin(sound.scope, scope))
        .map(({ segment, ...sound }) => ({ ...sound, clip: clips ? this.#clips.get(segment) : undefined }));
      const forgotten = had === undefined ? 0 : Math.max(0, kept[0].sequenceNumber - had);
      const answer = MissedSounds.create({ sounds, mark: { senderId, next }, forgotten });
      await answers.publish(answer, { scope: `${MISSED_ANSWERS}${question.senderId}/` });
    }
  }
}

const keepers = new WeakMap<ComponentContext, SoundKeeper>();

/** The one that a component's outputs share. It answers from the first sound on. */
function keeperOf(component: ComponentContext): SoundKeeper {
  if (!keepers.has(component)) keepers.set(component, new SoundKeeper(component));
  return keepers.get(component) as SoundKeeper;
}

/** @internal */
export const keepingSegments = (
  output: Output<SoundChunk>,
  component: ComponentContext,
): Output<SoundChunk> => ({
  scope: output.scope,
  async publish(audio, options) {
    const id = await output.publish(audio, options);
    keeperOf(component).addSegment(id, audio);
    return id;
  },
});

/** @internal */
export const keepingSounds = (
  output: Output<SoundEventFields>,
  component: ComponentContext,
): Output<SoundEventFields> => ({
  scope: output.scope,
  async publish(event, options = {}) {
    const id = await output.publish(event, options);
    keeperOf(component).addSound(id.senderId, {
      scope: output.scope + (options.branch ?? ''),
      sequenceNumber: id.sequenceNumber,
      createTime: options.createTime ?? 0,
      // No history stores the ranking, which is most of an event.
      event: { ...event, ranking: [] },
      segment: keyOf(options.causes?.[0]),
    });
    return id;
  },
});
