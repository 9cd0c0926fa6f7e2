// What the `history` component is made of.
import { hostname } from 'node:os';
import { chunkToBlock } from '../audio/chunk.js';
import type { Methods } from '../bus/rpc/local-server.js';
import type { ComponentContext } from '../component/types.js';
import type { BusEvent } from '../event/event.js';
import { parseSize, parseSpan } from '../files/quantities.js';
import { SoundChunk, type SoundEvent } from '../payload/generated/messages.js';
import { atMost } from '../schedule.js';
import { historyMethods } from './methods.js';
import { storable } from './sound-row.js';
import { faultOf } from './sql/connection.js';
import { Database } from './sql/database.js';
import { parseLocation } from './sql/location.js';
import { ClipMatcher } from './store/clip-matcher.js';
import { isEarlyName, rowOf } from './store/row-of.js';
import { Writer } from './store/writer.js';

/** As they are typed on the command line. */
export interface HistoryOptions {
  database: string;
  keep?: string;
  clips?: string;
  robot?: string;
}

export interface History {
  /** The database, without credentials. */
  readonly name: string;
  readonly methods: Methods;
  /** Neither waits for the database. */
  addSound(event: BusEvent<SoundEvent>): void;
  addSegment(event: BusEvent<SoundChunk>): void;
  /** Throws if sounds are left that could not be written. */
  close(): Promise<void>;
}

/** A server that has not answered by then is not waited for, so that no sound is missed meanwhile. */
const FIRST_ANSWER_MS = 2000;

/** Throws if the database is set up wrongly. One that is only away is tried until it is back. */
export async function openHistory({
  options,
  log,
  warn,
}: ComponentContext<HistoryOptions>): Promise<History> {
  const location = parseLocation(options.database);
  const keep = options.keep === undefined ? undefined : parseSpan(options.keep, '--keep');
  const clipLimit = options.clips === undefined ? undefined : parseSize(options.clips, '--clips');
  const robot = storable(options.robot ?? hostname());
  const [writing, reading] = [new Database(location, 'writer'), new Database(location, 'reader')];
  const first = writing.query('SELECT 1');
  try {
    await (location.kind === 'sqlite' ? first : atMost(FIRST_ANSWER_MS, first));
  } catch (error) {
    if (faultOf(error) === 'setup') throw error;
  }
  const writer = new Writer(writing, { robot, keep, clipLimit, log, warn });
  const matcher = new ClipMatcher((eventId, audio) => writer.addClip(eventId, audio));
  return {
    name: location.name,
    methods: historyMethods(reading, writer, clipLimit),
    addSound(event) {
      if (isEarlyName(event)) return;
      const row = rowOf(event, robot);
      writer.add(row);
      if (clipLimit) matcher.addSound(row.eventId, event.causes);
    },
    addSegment(event) {
      // This throws for audio that could never be played.
      chunkToBlock(event.data);
      matcher.addSegment(event, SoundChunk.encode(event.data));
    },
    close: async () => void (await Promise.all([reading.close(), writer.close()])),
  };
}
