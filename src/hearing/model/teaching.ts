import { chunkToBlock } from '../../audio/chunk.js';
import { toMono } from '../../audio/sound.js';
import type { Methods } from '../../bus/rpc/local-server.js';
import type { Log } from '../../component/types.js';
import { InputError, messageOf } from '../../errors.js';
import type { BusEvent } from '../../event/event.js';
import { KnownSounds, Lesson, SoundChunk } from '../../payload/generated/messages.js';
import { parseSensitivity, type Sensitivity } from '../../sound/decide/sensitivity.js';
import type { Model } from '../../sound/model/model.js';
import type { LiveModel } from './live-model.js';
import type { Example, RecentSounds } from './recent-sounds.js';

function knownSounds({ labels, examples }: Model): KnownSounds {
  return KnownSounds.create({ labels: labels.map((name, index) => ({ name, examples: examples[index] })) });
}

function labelOf(argument: unknown, method: string): string {
  if (typeof argument === 'string') return argument;
  throw new InputError(`Give the name of a class, as in ${method}("doorbell").`);
}

const exampleIn = (audio: SoundChunk): Example => toMono(chunkToBlock(audio));

function lessonOf({ data, wireSchema }: BusEvent, recent: RecentSounds): [string, Example] {
  if (wireSchema !== Lesson.wireSchema) return [labelOf(data, 'learn'), recent.last()];
  const { label, sound, source, audio } = data as Lesson;
  if (audio) return [label, exampleIn(audio)];
  return [label, sound ? recent.withId(sound) : recent.last(source || undefined)];
}

function refuseInGroup(): never {
  throw new InputError(
    'A member of a group hears only its share of the sounds, so it cannot be taught. Teach a classifier outside the group that has the same model file, and then call reload() here.',
  );
}

/** Logs the outcome of a change of the model, and answers with what is known afterwards. */
export async function reportChange(log: Log, change: string, work: Promise<Model>): Promise<KnownSounds> {
  try {
    const model = await work;
    log.info({ labels: model.labels }, `${change}: the model has ${model.labels.length} class(es)`);
    return knownSounds(model);
  } catch (error) {
    log.warn(`${change} failed, so the model stays as it was: ${messageOf(error)}`);
    throw error;
  }
}

/** The methods of the classifier and the recognizer. A lesson takes its sound when it is called. */
export function teachingMethods(live: LiveModel, recent: RecentSounds, log: Log, group?: string): Methods {
  const methods: Methods = {
    labels: () => knownSounds(live.model),
    reload: () => reportChange(log, 'reload', live.reload()),
    learn(_argument, request) {
      const [label, example] = lessonOf(request, recent);
      return reportChange(log, `learn "${label}"`, live.learn(label, example));
    },
    ignore(argument, { wireSchema }) {
      if (wireSchema === SoundChunk.wireSchema)
        return reportChange(log, 'ignore', live.ignore(exampleIn(argument as SoundChunk)));
      if (argument !== undefined && typeof argument !== 'string')
        throw new InputError('Give the event id of the false alarm, or nothing for the last sound.');
      return reportChange(log, 'ignore', live.ignore(argument ? recent.withId(argument) : recent.last()));
    },
    forget(argument) {
      const label = labelOf(argument, 'forget');
      return reportChange(log, `forget "${label}"`, live.forget(label));
    },
  };
  return group === undefined
    ? methods
    : { ...methods, learn: refuseInGroup, ignore: refuseInGroup, forget: refuseInGroup };
}

/** Takes a number, or text such as "doorbell=0.8", and answers with all that is set. It is not saved. */
export function sensitivityMethod(live: LiveModel, sensitivity: Sensitivity, log: Log): Methods {
  return {
    sensitivity(argument) {
      const { labels, parts } = live.model;
      if (argument !== undefined) sensitivity.set(parseSensitivity([String(argument)]), labels);
      const settings = sensitivity.describe(parts.sensitivity);
      if (argument !== undefined) log.info(`the sensitivity is now ${settings}`);
      return settings;
    },
  };
}
