import type { ChannelChoice } from '../../audio/intake/channel-choice.js';
import { type Sound, toMono } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { keyOf } from '../../event/event-id.js';
import { StreamSegmenter } from '../../sound/find/stream-segmenter.js';
import { CLASS_LABEL } from '../../sound/train/dataset/clip.js';
import { type LabelledSound, writeDataset } from '../../sound/train/dataset/write.js';
import { isoTime } from '../event-details.js';
import type { Recording } from '../recording.js';
import { hasScope, type Selection, windowOf } from '../selection.js';
import { AudioFollower, type Piece, streamKey } from './audio.js';
import { Cutter } from './cutter.js';
import { hasLabel } from './sound-events.js';
import { planSoundbank, type SoundbankPlan } from './soundbank-plan.js';
import { type AudioStream, type NamedSound, survey } from './survey.js';
import { Timelines } from './timeline.js';

/** The class of a sound that no SoundEvent names. */
export const UNLABELLED = 'unlabelled';

export interface SoundbankQuery extends Selection {
  labels?: readonly string[];
  /** SoundChunks on or below it are single sounds. */
  segmentScope?: string;
  overwrite?: boolean;
  /** Of the streams that sounds are cut from. */
  useChannels?: ChannelChoice;
}

/** A sound, the scope of its samples and, in microseconds, the capture time of its onset. */
interface Found {
  sound: Sound;
  scope: string;
  captured: number;
  name?: NamedSound;
}

/** Finds sounds in one stream. */
interface Finder {
  push(piece: Piece): Found[];
  flush(): Found[];
}

/** Seconds. The margins are the detector's, so that a model is trained on what it will be given. */
const PRE_ROLL = 0.2;
const RUN_ON = 0.1;
const ASSUMED_DURATION = 1;
const MAX_DURATION = 60;
/** Read on both sides of a window, so that the sounds at its edges are whole and keep their labels. */
const CONTEXT = 90;

function cutting(
  stream: AudioStream,
  names: readonly NamedSound[],
  timelines: Timelines,
  useChannels: ChannelChoice,
): Finder {
  const { scope } = stream;
  const cutter = new Cutter(
    names.map((name) => {
      const onset = timelines.positionOf(name, stream);
      const duration =
        name.duration === undefined ? ASSUMED_DURATION : Math.min(name.duration / 1e6, MAX_DURATION);
      return { name, onset, start: onset - PRE_ROLL, end: onset + duration + RUN_ON };
    }),
    useChannels,
  );
  const found = (cuts: ReturnType<typeof cutter.flush>): Found[] =>
    cuts.map(({ span: { name }, sound }) => ({ sound, scope, captured: name.captured, name }));
  return { push: (piece) => found(cutter.push(piece)), flush: () => found(cutter.flush()) };
}

function detecting(scope: string, useChannels: ChannelChoice): Finder {
  const segmenter = new StreamSegmenter({ useChannels });
  const found = (segments: ReturnType<typeof segmenter.flush>): Found[] =>
    segments.map(({ sound, onset }) => ({ sound, scope, captured: onset * 1e6 }));
  return {
    push: ({ block, frame, gap }) =>
      found(segmenter.push(block, { time: frame.createTime / 1e6, lost: gap?.lost })),
    flush: () => found(segmenter.flush()),
  };
}

/** Each sound, and when it was recorded: the time of its SoundEvent, or else of its last audio. */
async function* findSounds(
  recording: Recording,
  plan: SoundbankPlan,
  timelines: Timelines,
  selection: Selection,
  useChannels: ChannelChoice,
): AsyncGenerator<Found & { recorded: number }> {
  const segments = new Map(
    [...plan.segments].map(([{ key, recorded }, name]) => [`${key} ${recorded}`, name]),
  );
  const finders = new Map<string, Finder>([
    ...[...plan.cuts].flatMap(([stream, names]) =>
      stream ? [[streamKey(stream), cutting(stream, names, timelines, useChannels)] as const] : [],
    ),
    ...plan.undetected.map((stream) => [streamKey(stream), detecting(stream.scope, useChannels)] as const),
  ]);
  const follower = new AudioFollower(recording.warn);
  let latest = 0;
  const timed = (sounds: Found[]) =>
    sounds.map((found) => ({ ...found, recorded: found.name?.recorded ?? latest }));
  for await (const { time, frame } of recording.events(...windowOf(selection))) {
    latest = time;
    const finder = finders.get(streamKey(frame));
    const segment = `${keyOf(frame)} ${time}`;
    const piece = finder || segments.has(segment) ? follower.follow(frame, time) : undefined;
    if (piece && finder) yield* timed(finder.push(piece));
    else if (piece) {
      const name = segments.get(segment);
      const captured = name?.captured ?? frame.createTime;
      yield* timed([{ sound: toMono(piece.block), scope: frame.scope, captured, name }]);
    }
  }
  for (const finder of finders.values()) yield* timed(finder.flush());
}

function labelled({ sound, scope, captured, name }: Found): LabelledSound {
  const tags: Record<string, string> = { time: isoTime(captured), scope };
  if (name?.confidence !== undefined) tags.confidence = String(name.confidence);
  for (const [key, value] of Object.entries(name?.direction ?? {})) tags[key] = String(value);
  return { sound, labels: { [CLASS_LABEL]: name?.label.trim() ? name.label : UNLABELLED }, tags };
}

/** Writes each detected sound into the folder of its label, and gives the number of sounds by label. */
export async function exportSoundbank(
  recording: Recording,
  folder: string,
  query: SoundbankQuery = {},
): Promise<Map<string, number>> {
  const { segmentScope, overwrite } = query;
  const [from, to] = windowOf(query).map((time) => recording.start + time);
  const inWindow = ({ recorded }: { recorded: number }): boolean => recorded >= from && recorded < to;
  const around = { from: Math.max(0, (query.from ?? 0) - CONTEXT), to: (query.to ?? Infinity) + CONTEXT };
  const timelines = new Timelines();
  const contents = await survey(recording, { ...around, segmentScope, onEvent: timelines.add });
  const plan = planSoundbank(contents);
  const counts = new Map<string, number>();
  const missing = new Set([...plan.cuts.values()].flat().filter(inWindow));

  async function* sounds(): AsyncGenerator<LabelledSound> {
    for await (const found of findSounds(recording, plan, timelines, around, query.useChannels)) {
      if (found.name) missing.delete(found.name);
      const sound = labelled(found);
      const label = sound.labels[CLASS_LABEL];
      if (!inWindow(found) || !hasLabel(query.labels, label) || !isChosen(found, query)) continue;
      counts.set(label, (counts.get(label) ?? 0) + 1);
      yield sound;
    }
  }

  const bits = contents.streams.some(({ has24Bits }) => has24Bits) ? 24 : 16;
  const count = await writeDataset(folder, sounds(), { bits, overwrite });
  if (missing.size > 0)
    recording.warn(`${missing.size} SoundEvent(s) are left out, because their audio was not recorded.`);
  if (count > 0) return counts;
  throw new InputError(
    contents.streams.length === 0
      ? `${recording.path} has no audio in the chosen time. Record the audio or the segment scope too.`
      : `No sound was found in the chosen part of ${recording.path}. "rsb recording events" lists the labels.`,
  );
}

/** A sound has up to two scopes, that of its samples and that of its SoundEvent. Either selects it. */
function isChosen({ scope, name }: Found, { scopes, exclude }: Selection): boolean {
  const own = name ? [scope, name.scope] : [scope];
  return own.some((one) => hasScope({ scopes }, one)) && own.every((one) => hasScope({ exclude }, one));
}
