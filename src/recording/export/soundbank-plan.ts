// Decides where each sound of a soundbank comes from, so that none is taken twice.
import { keyOf } from '../../event/event-id.js';
import { groupBy } from '../../group-by.js';
import { closestScope, originOf } from './origin.js';
import { type AudioStream, type NamedSound, onceEach, type RecordedSound, type Survey } from './survey.js';

export interface SoundbankPlan {
  /** Every recorded segment, in order, and its SoundEvent if it has one. */
  readonly segments: Map<RecordedSound, NamedSound | undefined>;
  /** SoundEvents without a segment, by the audio that they are cut from, if that was recorded. */
  readonly cuts: Map<AudioStream | undefined, NamedSound[]>;
  /** Audio in which nothing was detected at the time. */
  readonly undetected: AudioStream[];
}

/** Microseconds within which a detector and a recognizer report the same sound. */
const MAX_DELAY = 30_000_000;
/** Microseconds by which two recognizers may differ about one onset. */
const SAME_ONSET = 200_000;

/** A looped replay repeats ids, so a cause is the last segment of its id before the SoundEvent. */
function citedSegment(sound: NamedSound, byKey: Map<string, RecordedSound[]>): RecordedSound | undefined {
  const cited = sound.causes.flatMap((cause) => byKey.get(keyOf(cause)) ?? []);
  return cited.findLast(({ recorded }) => recorded <= sound.recorded) ?? cited[0];
}

/** Where a recognizer ran beside a detector, its SoundEvents lie in segments that they do not cite. */
function enclosingSegment(
  sound: NamedSound,
  byScope: Map<string, RecordedSound[]>,
): RecordedSound | undefined {
  const segments = byScope.get(closestScope(sound.scope, byScope.keys()) ?? '');
  const enclosing = segments?.filter(
    ({ captured, duration = 0, recorded }) =>
      captured <= sound.captured + 1000 &&
      sound.captured < captured + duration &&
      Math.abs(recorded - sound.recorded) < MAX_DELAY,
  );
  // A clock that was set back repeats capture times.
  const delay = ({ recorded }: RecordedSound): number => Math.abs(recorded - sound.recorded);
  return enclosing?.reverse().sort((a, b) => delay(a) - delay(b))[0];
}

/** Where sounds overlap, the segment of one also holds the onsets of others. */
const isSameSound = (one: NamedSound, other: NamedSound): boolean =>
  one.senderId !== other.senderId && Math.abs(one.captured - other.captured) <= SAME_ONSET;

export function planSoundbank({ streams, segments, sounds }: Survey): SoundbankPlan {
  const audio = streams.filter(({ isSegments }) => !isSegments);
  const byKey = groupBy(segments, ({ key }) => key);
  const byScope = groupBy(segments, ({ scope }) => scope);
  const named = new Map<RecordedSound, NamedSound | undefined>(
    segments.map((segment) => [segment, undefined]),
  );
  const loose: NamedSound[] = [];
  const unciting = onceEach(sounds).filter((sound) => {
    const segment = citedSegment(sound, byKey);
    if (segment) named.set(segment, named.get(segment) ?? sound);
    return !segment;
  });
  for (const sound of unciting) {
    const segment = enclosingSegment(sound, byScope);
    const owner = segment && named.get(segment);
    if (segment && !owner) named.set(segment, sound);
    else if (!owner || !isSameSound(owner, sound)) loose.push(sound);
  }
  const heard = new Set([...segments, ...sounds].map((sound) => originOf(sound, audio)?.scope));
  return {
    segments: named,
    cuts: groupBy(loose, (sound) => originOf(sound, audio)),
    undetected: audio.filter(({ scope }) => !heard.has(scope)),
  };
}
