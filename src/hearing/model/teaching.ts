// The methods by which a model is taught and looked into. Components serve them, and commands call them on a file too.
import { blockToChunk, chunkToBlock } from '../../audio/chunk.js';
import { toMono } from '../../audio/sound.js';
import type { MethodRequest } from '../../bus/rpc/method-request.js';
import type { Log } from '../../component/types.js';
import { InputError, messageOf } from '../../errors.js';
import {
  Installation,
  KnownSounds,
  Lesson,
  Renaming,
  ReviewQueue,
  SampleType,
  SoundChunk,
  TaughtLessons,
} from '../../payload/generated/messages.js';
import { delay } from '../../schedule.js';
import { ALL_CLASSES, type Sensitivity } from '../../sound/decide/sensitivity.js';
import { modelOfBytes } from '../../sound/model/file.js';
import type { LessonOptions } from '../../sound/model/lessons/record.js';
import type { Model } from '../../sound/model/model.js';
import type { LiveModel } from './live-model.js';
import { type Example, RecentSounds } from './recent-sounds.js';

export type Call = Pick<MethodRequest, 'signal' | 'progress' | 'wireSchema'>;
export type TeachingMethods = ReturnType<typeof teachingMethods>;

/** What a running component adds to a model file. */
export interface Surroundings {
  log?: Log;
  /** Aborts when it is to stop. */
  signal?: AbortSignal;
  recent?: RecentSounds;
  sensitivity?: Sensitivity;
  /** Rejects if no history has the audio of that SoundEvent. */
  storedClip?(eventId: string): Promise<SoundChunk>;
  hasNamesake?(): boolean;
  inGroup?: boolean;
}

/** A caller's timeout begins anew with each report. */
const REPORT_MS = 1000;
/** The first answer counts, so one who lacks the sound gives its namesake this long to learn it. */
const NAMESAKE_MS = 4000;

function textOf(argument: unknown, what: string, example: string): string {
  if (typeof argument === 'string') return argument;
  throw new InputError(`Give ${what}, as in ${example}.`);
}

function modelIn(argument: unknown, method: string): Promise<Model> {
  if (argument instanceof Uint8Array) return modelOfBytes(Buffer.from(argument), 'The given model');
  throw new InputError(`Give the bytes of a model file, as "rsb sound ${method}" does.`);
}

const exampleIn = (audio: SoundChunk): Example => toMono(chunkToBlock(audio));

/** A lesson takes its sound when it is called. The answer to a change comes once it is saved. */
export function teachingMethods(live: LiveModel, surroundings: Surroundings = {}) {
  const { log, recent = new RecentSounds(), sensitivity, storedClip, hasNamesake, inGroup } = surroundings;

  function knownSounds({ labels, examples, digest, parts }: Model): KnownSounds {
    const sensitivityOf = (label: string): number | undefined =>
      sensitivity?.valueFor(label, parts.sensitivity);
    return KnownSounds.create({
      labels: labels.map((name, index) => ({
        name,
        examples: examples[index],
        sensitivity: sensitivityOf(name),
      })),
      digest,
      sensitivity: sensitivityOf(ALL_CLASSES),
    });
  }

  /** Reports how a change goes and how it ends, and answers with what is known afterwards. */
  async function reported(
    name: string,
    call: Call,
    work: (options: LessonOptions) => Promise<Model>,
  ): Promise<KnownSounds> {
    if (inGroup && name !== 'reload') {
      throw new InputError(
        'A member of a group hears only its share of the sounds, so it cannot be taught. Teach a classifier outside the group that has the same model file; where the file is a copy, call reload() here.',
      );
    }
    const signal = AbortSignal.any([call.signal, surroundings.signal ?? call.signal]);
    let progress: Parameters<Call['progress']>[0] = { message: 'waiting' };
    const timer = setInterval(() => call.progress(progress), REPORT_MS);
    try {
      const onProgress = (done: number, total: number): void => {
        progress =
          total > 1
            ? { fraction: done / total, message: `learning ${total} lessons` }
            : { message: 'learning' };
      };
      const model = await work({ signal, onProgress });
      log?.info(
        { labels: model.labels, digest: model.digest },
        `${name}: the model has ${model.labels.length} class(es)`,
      );
      return knownSounds(model);
    } catch (error) {
      const cause = surroundings.signal?.aborted
        ? new InputError('The component stopped before this was saved. Start it, and ask again.')
        : error;
      log?.warn(`${name} failed, so the model stays as it was: ${messageOf(cause)}`);
      throw cause;
    } finally {
      clearInterval(timer);
    }
  }

  const change = (
    name: string,
    call: Call,
    work: (model: Model, options: LessonOptions) => Promise<Model>,
  ): Promise<KnownSounds> =>
    reported(name, call, (options) => live.change((model) => work(model, options), options));

  async function exampleOf({ sound, source, audio }: Partial<Lesson>): Promise<Example> {
    try {
      if (sound) return recent.withId(sound);
      if (!audio) return recent.last(source || undefined);
    } catch (error) {
      audio ??= sound ? await storedClip?.(sound).catch(() => undefined) : undefined;
      if (!audio && !hasNamesake?.()) throw error;
      if (!audio) {
        await delay(NAMESAKE_MS, surroundings.signal);
        throw new InputError(
          `${messageOf(error)} Another component has this one's name, and may have taken the lesson. Give each its own with --name.`,
        );
      }
    }
    return exampleIn(audio);
  }

  /** Without a label, the sounds are false alarms. They are saved together or not at all. */
  function teach(label: string | undefined, wanted: Partial<Lesson>[], call: Call): Promise<KnownSounds> {
    return reported(label === undefined ? 'ignore' : `learn "${label}"`, call, async (options) => {
      const examples = await Promise.all(wanted.map(exampleOf));
      for (const example of examples) recent.checkAlone(example);
      const taught = await live.change(async (start) => {
        let model = start;
        for (const example of examples)
          model = await (label === undefined
            ? model.ignore(example, options)
            : model.learn(label, example, options));
        return model;
      }, options);
      recent.review.remove(examples);
      return taught;
    });
  }

  return {
    labels: () => knownSounds(live.model),
    lessons: () => TaughtLessons.create({ lessons: live.model.lessons, digest: live.model.digest }),
    model: (): Uint8Array => live.model.toBytes(),
    reload: (_argument: unknown, call: Call) => reported('reload', call, () => live.reload()),
    restore: (_argument: unknown, call: Call) =>
      reported('restore', call, (options) => live.restore(options)),
    strip: (_argument: unknown, call: Call) => reported('strip', call, (options) => live.strip(options)),

    learn(argument: unknown, call: Call) {
      if (call.wireSchema !== Lesson.wireSchema)
        return teach(textOf(argument, 'the name of a class', 'learn("doorbell")'), [{}], call);
      const { label, sounds, clips } = argument as Lesson;
      const several = [...sounds.map((sound) => ({ sound })), ...clips.map((audio) => ({ audio }))];
      return teach(label, several.length > 0 ? several : [argument as Lesson], call);
    },

    ignore(argument: unknown, call: Call) {
      if (call.wireSchema === SoundChunk.wireSchema)
        return teach(undefined, [{ audio: argument as SoundChunk }], call);
      if (argument !== undefined && typeof argument !== 'string')
        throw new InputError('Give the event id of the false alarm, or nothing for the last sound.');
      return teach(undefined, [{ sound: argument }], call);
    },

    forget(argument: unknown, call: Call) {
      const label = textOf(argument, 'the name of a class', 'forget("doorbell")');
      return change(`forget "${label}"`, call, (model, options) => model.forget(label, options));
    },

    rename(argument: unknown, call: Call) {
      if (call.wireSchema !== Renaming.wireSchema)
        throw new InputError(
          'Give both names, as in rename(pb:.soundrec.Renaming:{from: "kyes" to: "keys"}).',
        );
      const { from, to } = argument as Renaming;
      return change(`rename "${from}" to "${to}"`, call, (model, options) => model.rename(from, to, options));
    },

    undo(argument: unknown, call: Call) {
      const id = textOf(argument ?? '', "a lesson's id, or nothing for the last", 'undo("4f0c9a1e")');
      return change('undo', call, (model, options) => model.undo(id, options));
    },

    async merge(argument: unknown, call: Call) {
      const other = await modelIn(argument, 'merge');
      return change('merge', call, (model, options) => model.merge(other, options));
    },

    install: (argument: unknown, call: Call) =>
      reported('install', call, async (options) => {
        const { model, dropLessons } =
          call.wireSchema === Installation.wireSchema
            ? (argument as Installation)
            : { model: argument, dropLessons: false };
        return live.install(await modelIn(model, 'install'), dropLessons, options);
      }),

    clip(argument: unknown) {
      const id = textOf(argument, 'the id of a lesson or of a recent SoundEvent', 'clip("4f0c9a1e")');
      const example = id.includes('-') ? recent.withId(id) : live.model.audioOf(id);
      if ('samples' in example) return blockToChunk(example, { sampleType: SampleType.SAMPLE_S24 });
      throw new InputError('That sound came without its audio. Run the feature stage of this release.');
    },

    review: () =>
      ReviewQueue.create({
        groups: recent.review.groups.map(({ id, count, sounds }) => ({
          id,
          count,
          label: sounds[0].classification.label,
          sounds: sounds.map(({ id, time, classification: { best, confidence } }) => ({
            id,
            time: new Date(time).toISOString(),
            best,
            confidence,
          })),
        })),
      }),

    dismiss(argument: unknown) {
      const id = textOf(argument, 'the id of a group', 'dismiss("4f0c9a1e")');
      const group = recent.review.groups.find((group) => group.id === id);
      if (!group)
        throw new InputError(`No group "${id}" waits for review. "rsb sound review" lists those that do.`);
      recent.review.remove(group.sounds.map(({ sound }) => sound));
    },
  };
}
