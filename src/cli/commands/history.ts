import { type Command, Option } from 'commander';
import { countSounds, GROUPINGS, type Grouping } from '../../history/ask/counts.js';
import {
  type Filter,
  filterOf,
  mayExceedAscii,
  type NameColumn,
  type Question,
} from '../../history/ask/filter.js';
import { pagesOf, USUAL_PAGE } from '../../history/ask/sounds.js';
import { Database } from '../../history/sql/database.js';
import { parseLocation } from '../../history/sql/location.js';
import { addExamples, numberIn, repeated } from '../arguments.js';
import { countListing, printListing, type Style, soundListing } from '../history/listing.js';
import { printNote } from '../output.js';

interface Options extends Question {
  database: string;
  limit?: number;
  by?: Grouping;
  csv?: boolean;
  json?: boolean;
  soundbank?: string;
}

const MAX_SUGGESTIONS = 30;

function noteUnknown(column: NameColumn, wanted: string, known: readonly string[]): void {
  const list = `${known.slice(0, MAX_SUGGESTIONS).join(', ')}${known.length > MAX_SUGGESTIONS ? ', …' : ''}`;
  if (known.length > 0) printNote(`No sound has the ${column} "${wanted}". There are: ${list}`);
}

async function listSounds(
  database: Database,
  filter: Filter,
  style: Style,
  marked: boolean,
  given?: number,
): Promise<void> {
  const limit = given ?? (style === 'table' ? USUAL_PAGE : undefined);
  let hasMore = false;
  async function* batches() {
    for await (const { sounds, next } of pagesOf(database, filter, limit)) {
      hasMore = next !== undefined;
      yield sounds;
    }
  }
  await printListing(batches(), soundListing, style, marked);
  if (hasMore && given === undefined) printNote(`These are the latest ${limit}. Add --limit for more.`);
}

async function exportClips(
  database: Database,
  filter: Filter,
  folder: string,
  limit?: number,
): Promise<void> {
  const { clipsIn, writeSoundbank } = await import('../../history/clips.js');
  const clips = clipsIn(database, { ...filter, corrected: true }, limit);
  const count = await writeSoundbank(folder, clips, filter.label);
  printNote(`wrote ${count} corrected sound(s) to ${folder}`);
}

async function ask(options: Options): Promise<void> {
  const { by, limit, soundbank } = options;
  const style = options.json ? 'json' : options.csv ? 'csv' : 'table';
  const database = new Database(parseLocation(options.database), 'command');
  try {
    const filter = await filterOf(database, options, noteUnknown);
    const marked = style === 'csv' && (await mayExceedAscii(database, filter));
    if (soundbank !== undefined) await exportClips(database, filter, soundbank, limit);
    else if (by) await printListing(countSounds(database, filter, by), countListing(by), style, marked);
    else await listSounds(database, filter, style, marked, limit);
  } finally {
    await database.close();
  }
}

export function define(command: Command): void {
  const confidence = numberIn({ min: 0, max: 1 });
  command
    .requiredOption('--database <file|url>', 'the SQLite file or postgres:// URL of "rsb run history"')
    .option('--since <time>', 'from this time on: 2h, 7d, today, 08:30, 2027-01-15, "2027-01-15 08:30"')
    .option('--until <time>', 'up to just before this time')
    .option('--label <label>', 'only sounds with this label; repeatable', repeated)
    .option('--source <scope>', 'only sounds heard on or below this audio scope; repeatable', repeated)
    .option('--robot <name>', 'only sounds that this robot stored; repeatable', repeated)
    .option('--min-confidence <n>', 'only sounds at least this certain, from 0 to 1', confidence)
    .option('--max-confidence <n>', 'only sounds at most this certain', confidence)
    .option('--corrected', 'only sounds whose label was corrected or confirmed')
    .option(
      '--limit <n>',
      `only the latest n (default: ${USUAL_PAGE} in a table, and otherwise all)`,
      numberIn({ integer: true, min: 1 }),
    )
    .addOption(
      new Option('--by <group>', 'count the sounds instead of listing them')
        .choices(GROUPINGS)
        .conflicts('limit'),
    )
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .option('--json', 'print one JSON object a line')
    .addOption(
      new Option('--soundbank <folder>', 'write the corrected clips to a new folder instead').conflicts([
        'by',
        'csv',
        'json',
      ]),
    )
    .addHelpText(
      'after',
      '\nTimes are local unless they end in Z or an offset. The newest sound comes first.',
    )
    .action(ask);
  addExamples(command, [
    'rsb history --database sounds.db --label doorbell --since 7d',
    'rsb history --database sounds.db --since yesterday --until today --by hour',
    'rsb history --database postgres://me@lab/sounds --min-confidence 0.8 --csv > sounds.csv',
    'rsb history --database sounds.db --soundbank corrected',
  ]);
}
