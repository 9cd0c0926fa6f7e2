import { SoundChunk } from '../payload/generated/messages.js';
import type { Frame } from '../wire/frame.js';
import { chunkOf, durationOf, groupedScope, isoTime } from './event-details.js';
import { onceEach, survey } from './export/survey.js';
import type { Recording } from './recording.js';

/** The events of one wire schema on one scope. Times are seconds from the start of the recording. */
export interface ScopeSummary {
  scope: string;
  wireSchema: string;
  events: number;
  /** Of the payloads. */
  bytes: number;
  first: number;
  last: number;
  /** Seconds of audio, for SoundChunks. */
  audio?: number;
  /** For the audio of a ROS bag: where it was recorded, and as what. */
  topic?: string;
  type?: string;
}

export interface Summary {
  format: string;
  bytes: number;
  /** When the first event was recorded, in ISO 8601. */
  start: string | null;
  /** Seconds. */
  duration: number;
  events: number;
  /** Named sounds. The early name of a sound and its final SoundEvent count as one. */
  sounds: number;
  scopes: ScopeSummary[];
}

/** Reads the whole file, so the counts are of what can really be read. */
export async function summarize(recording: Recording): Promise<Summary> {
  const scopes = new Map<string, ScopeSummary>();
  let events = 0;
  const onEvent = (frame: Frame, time: number): void => {
    const { wireSchema } = frame;
    const scope = groupedScope(frame.scope);
    const last = (time - recording.start) / 1e6;
    const key = `${scope} ${wireSchema}`;
    const summary = scopes.get(key) ?? { scope, wireSchema, events: 0, bytes: 0, first: last, last };
    scopes.set(key, summary);
    events++;
    summary.events++;
    summary.bytes += frame.payloadEnd - frame.payloadStart;
    summary.last = last;
    const chunk = chunkOf(frame);
    if (chunk) summary.audio = (summary.audio ?? 0) + durationOf(chunk) / 1e6;
  };
  const { sounds } = await survey(recording, { onEvent });
  for (const summary of scopes.values()) if (summary.audio) summary.audio = Number(summary.audio.toFixed(6));
  for (const { scope, name: topic, type } of recording.bagSources)
    Object.assign(scopes.get(`${scope} ${SoundChunk.wireSchema}`) ?? {}, { topic, type });
  return {
    format: recording.format,
    bytes: recording.size,
    start: events > 0 ? isoTime(recording.start) : null,
    duration: events > 0 ? recording.duration / 1e6 : 0,
    events,
    sounds: onceEach(sounds).length,
    scopes: [...scopes.keys()].sort().map((key) => scopes.get(key) as ScopeSummary),
  };
}
