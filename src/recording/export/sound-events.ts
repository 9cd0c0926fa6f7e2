import { csvCell } from '../../sound/dataset/write.js';
import { isoTime } from '../event-details.js';
import type { Recording } from '../recording.js';
import { hasScope, type Selection, windowOf } from '../selection.js';
import { originOf } from './origin.js';
import { survey } from './survey.js';

/** A recorded SoundEvent. Times are seconds. */
export interface SoundRow {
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

const seconds = (microseconds: number): number => Math.round(microseconds) / 1e6;

export const hasLabel = (labels: readonly string[] = [], label: string): boolean =>
  labels.length === 0 || labels.some((wanted) => wanted.normalize() === label.normalize());

export async function listSounds(recording: Recording, query: SoundQuery = {}): Promise<SoundRow[]> {
  // All of it, since an onset counts from the first sample whatever the window.
  const { streams, sounds } = await survey(recording, {});
  const audio = streams.filter(({ isSegments }) => !isSegments);
  const [from, to] = windowOf(query).map((time) => recording.start + time);
  const rows = sounds
    .filter(
      ({ recorded, scope, label }) =>
        recorded >= from && recorded < to && hasScope(query, scope) && hasLabel(query.labels, label),
    )
    .sort((a, b) => a.captured - b.captured)
    .map((sound): SoundRow => {
      const { captured, duration, label, confidence = null, scope, eventId } = sound;
      const audioScope = originOf(sound, audio)?.scope;
      const onset =
        captured - (audio.find((stream) => stream.scope === audioScope)?.captured ?? recording.start);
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
      };
    });
  return query.order === 'label' ? rows.sort((a, b) => a.label.localeCompare(b.label, 'en')) : rows;
}

/** An apostrophe makes a spreadsheet show as text what it would otherwise compute. */
function textCell(text: string): string {
  const line = text.replace(/\p{Cc}/gu, ' ');
  const inert = line.replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return inert.includes(';') && !/[",]/.test(inert) ? `"${inert}"` : csvCell(inert);
}

/** With a heading. Text beyond ASCII brings a byte-order mark, without which spreadsheets garble it. */
export function soundsAsCsv(rows: readonly SoundRow[]): string {
  const cells = (row: SoundRow): unknown[] =>
    COLUMNS.map((name) => (name === 'label' ? textCell(row.label) : row[name]));
  const text = [COLUMNS, ...rows.map(cells)].map((line) => line.join(',')).join('\n');
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}
