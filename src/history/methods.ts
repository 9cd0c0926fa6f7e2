import type { Methods } from '../bus/rpc/local-server.js';
import { describeValue, InputError, messageOf } from '../errors.js';
import type { BusEvent } from '../event/event.js';
import {
  HistoryQuery,
  HistorySummary,
  Lesson,
  SoundChunk,
  SoundCounts,
  StoredSounds,
} from '../payload/generated/messages.js';
import { atMost } from '../schedule.js';
import { checkedLabel, FALSE_ALARM_LABEL, meansFalseAlarm, spelling } from '../sound/labels.js';
import { type Count, countBetween, countSounds, GROUPINGS } from './ask/counts.js';
import { filterOf, knownNames, NAME_COLUMNS } from './ask/filter.js';
import { findClip, findSounds, LARGEST_PAGE, USUAL_PAGE } from './ask/sounds.js';
import { parseTime } from './ask/times.js';
import { storable } from './sound-row.js';
import type { Database } from './sql/database.js';
import { correctLabel } from './store/tables.js';
import type { Writer } from './store/writer.js';

const MAX_COUNTS = 100_000;
const MAX_UTC_OFFSET = 24 * 60;
const MAX_EDGES = 1000;
/** How long summary() waits for the names, which a silent database would hold back with the news of its silence. */
const NAMES_MS = 4000;

/** Only the fields that were given. A string stands for a label. */
function queryOf({ data, wireSchema }: BusEvent): Partial<HistoryQuery> {
  if (wireSchema === HistoryQuery.wireSchema) return { ...(data as HistoryQuery) };
  if (data === undefined) return {};
  if (typeof data === 'string') return { label: [data] };
  throw new InputError('Give nothing, a label, or a query such as pb:.soundrec.HistoryQuery:{since: "2h"}.');
}

const idOf = (text: string): string => storable(text).trim().toLowerCase();

function timesOf(edges: readonly string[]): number[] {
  if (edges.length <= MAX_EDGES) {
    const times = edges.map((edge) => parseTime(edge, 'One of the edges'));
    if (times.length > 1 && times.every((time, at) => at === 0 || time > times[at - 1])) return times;
  }
  throw new InputError(`Give from 2 to ${MAX_EDGES} edges, each later than the one before.`);
}

interface Parts {
  writing: Database;
  writer: Writer;
  clipLimit?: number;
  /** Whether that robot's recognizer is on this bus. */
  isNear(robot: string): boolean;
}

export function historyMethods({ writing, writer, clipLimit = 0, isNear }: Parts): Methods {
  const database = writing.reader;
  return {
    async sounds(_argument, request) {
      const { limit = USUAL_PAGE, after, ...question } = queryOf(request);
      if (limit < 1 || limit > LARGEST_PAGE)
        throw new InputError(
          `The limit is ${limit}. Give one from 1 to ${LARGEST_PAGE}, and go on with "after".`,
        );
      const filter = await filterOf(database, question);
      return StoredSounds.create(await findSounds(database, filter, limit, after));
    },

    async counts(_argument, request) {
      const { by = 'label', utcOffset, edges, ...question } = queryOf(request);
      const filter = await filterOf(database, question);
      if (edges?.length)
        return SoundCounts.create({ counts: await countBetween(database, filter, timesOf(edges)) });
      const grouping = GROUPINGS.find((name) => name === by);
      if (!grouping)
        throw new InputError(`"by" is ${describeValue(by)}. Use one of: ${GROUPINGS.join(', ')}.`);
      if (Math.abs(utcOffset ?? 0) > MAX_UTC_OFFSET)
        throw new InputError(`utc_offset is ${utcOffset}. Give minutes, such as 60 or -300.`);
      let counts: Count[] = [];
      for await (const some of countSounds(database, filter, grouping, utcOffset)) {
        counts = counts.concat(some);
        if (counts.length > MAX_COUNTS)
          throw new InputError(
            `There are more than ${MAX_COUNTS} counts. Ask for a shorter time, or by day.`,
          );
      }
      return SoundCounts.create({ counts });
    },

    async clip(eventId) {
      if (typeof eventId !== 'string') throw new InputError('Give the event id of a sound, as a string.');
      const audio = await findClip(database, idOf(eventId));
      if (audio) return SoundChunk.decode(audio);
      throw new InputError(`No clip is kept of the sound ${describeValue(eventId)}.`);
    },

    correct: {
      argumentType: Lesson,
      async handler(argument) {
        const { sound, replaces, ...given } = argument as Lesson;
        const name = storable(checkedLabel(given.label));
        const label = meansFalseAlarm(name)
          ? FALSE_ALARM_LABEL
          : spelling(name, await knownNames(writing, 'label'));
        const present = await correctLabel(writing, idOf(sound), label, replaces ? storable(replaces) : null);
        if (present === label) return;
        throw new InputError(
          present === undefined
            ? `No stored sound has the event id ${describeValue(sound)}. Take one from sounds().`
            : `Somebody else has changed this sound to ${describeValue(present)} meanwhile, so nothing was saved. Save again to overrule that.`,
        );
      },
    },

    async summary() {
      const { kind, name } = database.location;
      let [labels, sources, robots]: string[][] = [[], [], []];
      // A long question ahead of this one is no fault.
      let unreadable =
        database.silence > 0 ? undefined : `${name} does not answer. Check its server or disk.`;
      const read = async (): Promise<void> => {
        [labels, sources, robots] = await Promise.all(
          NAME_COLUMNS.map((column) => knownNames(database, column)),
        );
        unreadable = undefined;
      };
      const note = (error: unknown): void => {
        unreadable = messageOf(error);
      };
      if (!writer.problem || kind === 'sqlite') await atMost(NAMES_MS, read().catch(note));
      const { problem = unreadable, waiting, dropped } = writer;
      const distantRobots = robots.filter((robot) => !isNear(robot));
      const names = { labels, sources, robots, distantRobots };
      return HistorySummary.create({ database: name, problem, waiting, dropped, clipLimit, ...names });
    },

    drain: () => writer.flush(),
  };
}
