import { type Command, Option } from 'commander';
import { HEALTH_SCOPE } from '../../component/health/watch.js';
import { InputError } from '../../errors.js';
import { isWithin, parseScope } from '../../event/scope.js';
import { SCOPES } from '../../hearing/scopes.js';
import { alertToJson, type SoundReport, SoundReports, scopeBeside } from '../../hearing/sound-reports.js';
import { filterOf, type Question } from '../../history/ask/filter.js';
import { pagesOf } from '../../history/ask/sounds.js';
import { localTime } from '../../history/ask/times.js';
import { Database } from '../../history/sql/database.js';
import { parseLocation } from '../../history/sql/location.js';
import { Health, SoundEvent } from '../../payload/generated/messages.js';
import { escapeControls } from '../../printable.js';
import { Recording } from '../../recording/recording.js';
import { describe } from '../../rules/rule.js';
import { loadRules } from '../../rules/rules-file.js';
import { type Happening, tryRules } from '../../rules/trial.js';
import { payloadOf } from '../../wire/frame.js';
import { addExamples, repeated } from '../arguments.js';
import { printJson, printLine, printNote } from '../output.js';

interface Options extends Question {
  recording?: string;
  input: string;
  database?: string;
  json?: boolean;
}

async function* recorded(path: string, input: string): AsyncGenerator<Happening> {
  const recording = await Recording.open(path, printNote);
  const reports = new SoundReports();
  const scopes = [input, scopeBeside(input, SCOPES.onsets) ?? input];
  try {
    yield { time: recording.start / 1000 };
    for await (const { time, frame } of recording.events()) {
      if (frame.method) continue;
      try {
        if (
          frame.wireSchema === SoundEvent.wireSchema &&
          scopes.some((scope) => isWithin(frame.scope, scope))
        )
          yield { time: time / 1000, sound: reports.read(frame, SoundEvent.decode(payloadOf(frame))) };
        else if (frame.wireSchema === Health.wireSchema && isWithin(frame.scope, HEALTH_SCOPE))
          yield { time: time / 1000, health: Health.decode(payloadOf(frame)) };
      } catch {
        recording.warn(`An event on ${frame.scope} is damaged, and was skipped.`);
      }
    }
    yield { time: (recording.start + recording.duration) / 1000 };
  } finally {
    await recording.close();
  }
}

/** A history holds only final events. Each sound is taken to have been named as it began, and as the model named it. */
async function stored(location: string, question: Question): Promise<Happening[]> {
  const database = new Database(parseLocation(location), 'command');
  const happenings: Happening[] = [];
  try {
    const filter = await filterOf(database, question, (column, name) =>
      printNote(`No sound has the ${column} "${name}".`),
    );
    for await (const { sounds } of pagesOf(database, filter)) {
      for (const row of sounds) {
        const sound: SoundReport = {
          id: row.eventId,
          early: false,
          label: row.heardAs ?? row.label,
          source: row.source,
          onset: Date.parse(row.time),
          age: 0,
          duration: 1000 * (row.duration ?? 0),
          count: row.count ?? 1,
          level: row.level ?? undefined,
          confidence: row.confidence ?? undefined,
          azimuth: row.azimuth ?? undefined,
        };
        const early = { ...sound, early: true, duration: 0, count: 1 };
        happenings.push({ time: sound.onset, sound: early }, { time: sound.onset + sound.duration, sound });
      }
    }
    for (const time of [filter.since, filter.until])
      if (time !== undefined) happenings.push({ time: Math.min(time, Date.now()) });
  } finally {
    await database.close();
  }
  return happenings.sort((a, b) => a.time - b.time);
}

async function check(
  file: string,
  { recording, input, database, json, ...question }: Options,
): Promise<void> {
  const { rules } = await loadRules(file);
  if (database === undefined && Object.keys(question).length > 0)
    throw new InputError(
      '--since, --until and --robot choose sounds from a history. Give it with --database.',
    );
  if (recording === undefined && database === undefined) {
    for (const rule of rules) {
      const [name, when, actions] = [rule.name, describe(rule), rule.actions.map((action) => action.name)];
      if (json) printJson({ name, when, actions });
      else printLine([`${name}: ${when}`, ...actions].map(escapeControls).join('\n  '));
    }
    return;
  }
  const scope = parseScope(input);
  const happenings =
    recording === undefined ? await stored(database as string, question) : recorded(recording, scope);
  const notes = await tryRules(rules, scope, happenings, (alert, position) => {
    if (json) printJson({ ...alertToJson(alert), position });
    else {
      const where = recording === undefined ? [] : [`${position.toFixed(1)} s`];
      printLine(
        [localTime(Date.parse(alert.time)), ...where, alert.rule, alert.reason]
          .map(escapeControls)
          .join('\t'),
      );
    }
  });
  for (const note of notes) printNote(note);
}

export function define(command: Command): void {
  command
    .argument('<file>', 'the rules, in YAML')
    .option('--recording <file>', 'try them on the SoundEvents of a recording')
    .option('-i, --input <scope>', 'where those were published', SCOPES.soundEvents)
    .addOption(new Option('--database <file|url>', 'try them on a history').conflicts('recording'))
    .option('--since <time>', 'of a history, from this time on: 2h, 7d, today, 2027-01-15')
    .option('--until <time>', 'up to just before this time')
    .option('--robot <name>', 'only sounds that this robot stored; repeatable', repeated)
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      '\nIt shows when each rule would have fired, and does nothing. "rsb run rules" acts.',
    )
    .action(check);
  addExamples(command, [
    'rsb rules rules.yaml',
    'rsb rules rules.yaml --recording kitchen.mcap',
    'rsb rules rules.yaml --database sounds.db --since 7d',
  ]);
}
