import { csvLine, withMarkIfNeeded } from '../../files/csv.js';
import { groupBy } from '../../group-by.js';
import type { SoundDirection } from '../../sound/locate/sound-direction.js';
import { ClockSteps } from '../clock-steps.js';
import { isoTime } from '../event-details.js';
import type { Recording } from '../recording.js';
import { hasScope, type Selection, windowOf } from '../selection.js';
import { originOf } from './origin.js';
import { type NamedSound, onceEach, survey } from './survey.js';
import { Timelines } from './timeline.js';

/** A recorded SoundEvent. Times are seconds. */
export interface SoundRow extends SoundDirection {
  /** From the first sample of the audio that it was heard in, or else from the start of the recording. */
  onset: number;
  offset: number | null;
  label: string;
  confidence: number | null;
  /** The capture time of the onset, in ISO 8601. */
  time: string;
  /** When the event was recorded, from the start of the recording. */
  position: number;
  scope: string;
  eventId: string;
}

export interface SoundQuery extends Selection {
  labels?: readonly string[];
  order?: 'time' | 'label';
}

const COLUMNS = ['onset', 'offset', 'label', 'confidence', 'time', 'position', 'scope', 'eventId'] as const;
const DIRECTION_COLUMNS = ['azimuth', 'elevation', 'directionConfidence'] as const;

const seconds = (microseconds: number): number => Math.round(microseconds) / 1e6;

export const hasLabel = (labels: readonly string[] = [], label: string): boolean =>
  labels.length === 0 || labels.some((wanted) => wanted.normalize() === label.normalize());

interface Placed {
  readonly sound: NamedSound;
  /** Microseconds, as in a row. */
  readonly onset: number;
  /** The capture time that it would have if no clock had been set. */
  readonly steadyTime: number;
}

/** Reads all of the recording, since an onset counts from the first sample whatever the window. */
async function placeSounds(recording: Recording, selection: Selection): Promise<Placed[]> {
  const timelines = new Timelines();
  const { streams, sounds } = await survey(recording, { onEvent: timelines.add });
  const audio = streams.filter(({ isSegments }) => !isSegments);
  const byScope = groupBy(audio, ({ scope }) => scope);
  const starts = new Map([...byScope.values()].flatMap((onScope) => [...timelines.startsOf(onScope)]));
  const clocks = new Map(sounds.map(({ scope }) => [scope, new ClockSteps(0)]));
  return onceEach(sounds.filter(({ scope }) => hasScope(selection, scope))).map((sound) => {
    const stream = originOf(sound, audio);
    if (!stream) {
      // A sound is reported at its end, however long it has lasted.
      const end = sound.captured + (sound.duration ?? 0);
      const steadyTime = sound.captured - (clocks.get(sound.scope)?.upTo(end, sound.recorded) ?? 0);
      return { sound, onset: steadyTime - recording.start, steadyTime };
    }
    const onset = ((starts.get(stream) ?? 0) + timelines.positionOf(sound, stream)) * 1e6;
    return { sound, onset, steadyTime: (byScope.get(stream.scope) ?? [stream])[0].captured + onset };
  });
}

export async function listSounds(recording: Recording, query: SoundQuery = {}): Promise<SoundRow[]> {
  const [from, to] = windowOf(query).map((time) => recording.start + time);
  const rows = (await placeSounds(recording, query))
    .filter(
      ({ sound: { recorded, label } }) => recorded >= from && recorded < to && hasLabel(query.labels, label),
    )
    .sort((a, b) => a.steadyTime - b.steadyTime)
    .map(({ sound, onset }): SoundRow => {
      const { captured, duration, label, confidence = null, scope, eventId } = sound;
      const offset = duration === undefined ? null : seconds(onset + duration);
      const position = seconds(sound.recorded - recording.start);
      return {
        onset: seconds(onset),
        offset,
        label,
        confidence,
        time: isoTime(captured),
        position,
        scope,
        eventId,
        ...sound.direction,
      };
    });
  return query.order === 'label' ? rows.sort((a, b) => a.label.localeCompare(b.label, 'en')) : rows;
}

/** With a heading. Text beyond ASCII brings a byte-order mark, without which spreadsheets garble it. */
export function soundsAsCsv(rows: readonly SoundRow[]): string {
  const columns = [...COLUMNS, ...(rows.some((row) => 'azimuth' in row) ? DIRECTION_COLUMNS : [])];
  const lines = [columns, ...rows.map((row) => columns.map((name) => row[name]))];
  return withMarkIfNeeded(lines.map(csvLine).join('\n'));
}
