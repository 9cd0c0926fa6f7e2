// What the `history` component is made of.
import { hostname } from 'node:os';
import { chunkToBlock } from '../audio/chunk.js';
import type { ComponentContext, Input, Work } from '../component/types.js';
import { parseSize, parseSpan } from '../files/quantities.js';
import { isEarlyName } from '../hearing/sound-reports.js';
import { SoundChunk, type SoundEvent } from '../payload/generated/messages.js';
import { atMost } from '../schedule.js';
import { CatchUp } from './catch-up.js';
import { historyMethods } from './methods.js';
import { meetNeighbours } from './neighbours.js';
import { isoTime, storable } from './sound-row.js';
import { faultOf } from './sql/connection.js';
import { Database } from './sql/database.js';
import { parseLocation } from './sql/location.js';
import { ClipMatcher } from './store/clip-matcher.js';
import { type Named, rowOf } from './store/row-of.js';
import { Writer } from './store/writer.js';

/** As they are typed on the command line. */
export interface HistoryOptions {
  database: string;
  keep?: string;
  clips?: string;
  robot?: string;
}

/** A server that has not answered by then is not waited for, so that no sound is missed meanwhile. */
const FIRST_ANSWER_MS = 2000;

/** Throws if the database is set up wrongly. One that is only away is tried until it is back. */
async function checkSetup(database: Database): Promise<void> {
  const first = database.query('SELECT 1');
  await (database.location.kind === 'postgres' ? atMost(FIRST_ANSWER_MS, first) : first).catch((error) => {
    if (faultOf(error) === 'setup') throw error;
  });
}

/** No input waits for the database. `segments` have the sounds' audio. A stop throws if sounds are left unwritten. */
export async function startHistory(
  component: ComponentContext<HistoryOptions, Input<SoundEvent>>,
  segments?: Input<SoundChunk>,
): Promise<Work> {
  const { options, input, log, warn, health } = component;
  const location = parseLocation(options.database);
  const keep = options.keep === undefined ? undefined : parseSpan(options.keep, '--keep');
  const clipLimit = options.clips === undefined ? undefined : parseSize(options.clips, '--clips');
  const robot = storable(options.robot ?? hostname());
  const writing = new Database(location, 'writer');
  const isShared = location.kind === 'postgres';
  const shared = isShared ? location.name.split('/').slice(3).join('/') : undefined;
  const claim = { robot, scope: input.scope, named: options.robot !== undefined, shared };
  const neighbours = await checkSetup(writing)
    .then(() => meetNeighbours(component, claim))
    .catch(async (error: unknown) => {
      await writing.close();
      throw error;
    });
  if (writing.isOutdated) {
    const message = `The tables of ${location.name} cannot hold a sound’s level, count and model yet. Start a history once as their owner.`;
    log.warn({ code: 'DATABASE_FAILED' }, message);
  }
  const writer = new Writer(writing, { robot, keep, clipLimit, log, warn });
  health.check('database', () => writer.problem);
  health.measure('history_waiting', () => writer.waiting);
  health.measure('history_dropped_total', () => writer.dropped);
  const matcher = new ClipMatcher((eventId, audio) => writer.addClip(eventId, audio));
  const catchUp = new CatchUp();
  const isWanted = (sound: Named): boolean => !isEarlyName(sound) && !neighbours.owns(sound.scope);

  function addMissed(sound: Named, clip?: SoundChunk | null): void {
    const row = rowOf(sound, robot);
    if (!isWanted(sound) || (keep !== undefined && row.time < isoTime(Date.now() - keep))) return;
    writer.add(row);
    if (clip) writer.addClip(row.eventId, SoundChunk.encode(clip));
  }

  input.onEvent((event) => {
    catchUp.note(event);
    if (!isWanted(event)) return;
    const row = rowOf(event, robot);
    writer.add(row);
    if (clipLimit) matcher.addSound(row.eventId, event.causes);
  });
  segments?.onEvent((event) => {
    // This throws for audio that could never be played.
    chunkToBlock(event.data);
    matcher.addSegment(event, SoundChunk.encode(event.data));
  });
  const isNear = (name: string): boolean => !isShared || name === robot || neighbours.has(name);
  return {
    methods: historyMethods({ writing, writer, clipLimit, isNear }),
    describe: (route) => `${route} into ${location.name}, ${segments ? 'with' : 'without'} audio`,
    run: () =>
      Promise.race([
        catchUp.run(component, { scope: input.scope, clips: !!clipLimit }, addMissed),
        neighbours.refused,
      ]),
    stop: () => writer.close(),
  };
}
