import type { Methods } from '../bus/rpc/local-server.js';
import { describeValue, InputError } from '../errors.js';
import type { BusEvent } from '../event/event.js';
import {
  HistoryQuery,
  HistorySummary,
  Lesson,
  SoundChunk,
  SoundCounts,
  StoredSounds,
} from '../payload/generated/messages.js';
import { type Count, countSounds, GROUPINGS } from './ask/counts.js';
import { filterOf, knownNames } from './ask/filter.js';
import { findClip, findSounds, LARGEST_PAGE, USUAL_PAGE } from './ask/sounds.js';
import { storable } from './sound-row.js';
import type { Database } from './sql/database.js';
import { correctLabel } from './store/tables.js';
import type { Writer } from './store/writer.js';

const MAX_COUNTS = 100_000;
const MAX_UTC_OFFSET = 24 * 60;

/** Only the fields that were given. A string stands for a label. */
function queryOf({ data, wireSchema }: BusEvent): Partial<HistoryQuery> {
  if (wireSchema === HistoryQuery.wireSchema) return { ...(data as HistoryQuery) };
  if (data === undefined) return {};
  if (typeof data === 'string') return { label: [data] };
  throw new InputError('Give nothing, a label, or a query such as pb:.soundrec.HistoryQuery:{since: "2h"}.');
}

const idOf = (text: string): string => storable(text).trim().toLowerCase();

export function historyMethods(database: Database, writer: Writer, clipLimit = 0): Methods {
  return {
    async sounds(_argument, request) {
      const { limit = USUAL_PAGE, after, ...question } = queryOf(request);
      if (limit < 1 || limit > LARGEST_PAGE)
        throw new InputError(
          `The limit is ${limit}. Give one from 1 to ${LARGEST_PAGE}, and go on with "after".`,
        );
      return StoredSounds.create(
        await findSounds(database, await filterOf(database, question), limit, after),
      );
    },

    async counts(_argument, request) {
      const { by = 'label', utcOffset, ...question } = queryOf(request);
      const grouping = GROUPINGS.find((name) => name === by);
      if (!grouping)
        throw new InputError(`"by" is ${describeValue(by)}. Use one of: ${GROUPINGS.join(', ')}.`);
      if (Math.abs(utcOffset ?? 0) > MAX_UTC_OFFSET)
        throw new InputError(`utc_offset is ${utcOffset}. Give minutes, such as 60 or -300.`);
      let counts: Count[] = [];
      for await (const some of countSounds(
        database,
        await filterOf(database, question),
        grouping,
        utcOffset,
      )) {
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
        const { label, sound } = argument as Lesson;
        if (label.trim() === '') throw new InputError('The label is empty. Give the sound’s right name.');
        if (await correctLabel(database, idOf(sound), storable(label.trim()))) return;
        throw new InputError(
          `No stored sound has the event id ${describeValue(sound)}. Take one from sounds().`,
        );
      },
    },

    async summary() {
      const { problem, waiting, dropped } = writer;
      const state = { database: database.location.name, problem, waiting, dropped, clipLimit };
      // A server that is silent would hold back the very answer that says so.
      if (problem && database.location.kind === 'postgres') return HistorySummary.create(state);
      const [labels, sources, robots] = await Promise.all(
        (['label', 'source', 'robot'] as const).map((column) => knownNames(database, column).catch(() => [])),
      );
      return HistorySummary.create({ ...state, labels, sources, robots });
    },

    drain: () => writer.flush(),
  };
}
