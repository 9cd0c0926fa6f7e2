import { existsSync, statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '../../errors.js';
import { parseSize, parseSpan } from '../../files/quantities.js';
import { existsError, OutputFile } from '../../recording/output-file.js';
import { PartFolder, type PartLimits } from '../../recording/part-folder.js';
import { Recorder } from '../../recording/recorder.js';
import { delay } from '../../schedule.js';
import { SlowConsumerError } from '../../transport/errors.js';
import { addExamples, numberIn } from '../arguments.js';
import { stopSignal, whenAborted } from '../signals.js';
import { withBuses } from '../tools/lasting-buses.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';
import { addTypeOptions, loadTypes, type TypeOptions } from '../type-options.js';

interface Options extends ToolOptions, TypeOptions {
  output: string;
  force?: boolean;
  duration?: number;
  splitSize?: string;
  splitTime?: string;
  maxSize?: string;
}

/** The longest that one timer waits, which is 24 days. */
const MAX_SECONDS = 2_000_000;

/** Undefined for a recording in one file. */
function limitsOf({ splitSize, splitTime, maxSize }: Options): PartLimits | undefined {
  const size = splitSize === undefined ? undefined : parseSize(splitSize, '--split-size');
  const span = splitTime === undefined ? undefined : parseSpan(splitTime, '--split-time');
  const total = maxSize === undefined ? undefined : parseSize(maxSize, '--max-size');
  if (size && total && total < 2 * size)
    throw new InputError('--max-size must hold at least two parts. Raise it, or lower --split-size.');
  return (size ?? span ?? total) ? { size, span, total } : undefined;
}

async function record(tool: Tool, uris: string[], options: Options): Promise<void> {
  const { output, force = false, duration } = options;
  const stop = stopSignal();
  const limits = limitsOf(options);
  const warn = (message: string): void => tool.log('warn', message);
  if (!limits && !force && existsSync(output) && statSync(output).isFile()) throw existsError(output);
  const types = await loadTypes(options);
  await withBuses(tool, uris, async (buses) => {
    // Only now, so that a bus which cannot be reached leaves no file and replaces none.
    const target = await (limits ? PartFolder.open(output, limits, warn) : OutputFile.create(output, force));
    const recorder = new Recorder(target, {
      warn,
      findType: (wireSchema) => types.find(wireSchema),
    });
    const done = new AbortController();
    try {
      await recorder.listen(buses);
      tool.log('info', `recording ${buses.flatMap(({ scopes }) => scopes).join(' ')} to ${output}`);
      const timeUp = duration === undefined ? [] : [delay(duration * 1000, done.signal)];
      await tool.until(Promise.race([whenAborted(stop), recorder.failed, ...timeUp]));
    } finally {
      done.abort();
      await recorder.close();
    }
    tool.log('info', `wrote ${recorder.recorded} event(s) to ${output}`);
    if (recorder.dropped > 0)
      throw new SlowConsumerError(
        `${recorder.dropped} event(s) were dropped, because the disk was too slow.`,
      );
  });
}

export function define(command: Command): void {
  command
    .argument('[uri...]', 'scopes or URIs to record, each with what lies below it; the default is /')
    .requiredOption('-o, --output <file>', 'the MCAP file to write, or the folder for its parts')
    .addOption(
      new Option('--force', 'replace the file if it exists').conflicts(['splitSize', 'splitTime', 'maxSize']),
    )
    .option('--split-size <size>', 'write parts of at most this size, such as 100MB')
    .option('--split-time <time>', 'write parts of at most this length, such as 15m')
    .option('--max-size <size>', 'write parts, and delete the oldest when all would take more than this')
    .option(
      '--duration <seconds>',
      'stop after this long, instead of at Ctrl-C',
      numberIn({ above: 0, max: MAX_SECONDS }),
    );
  asTool(addTypeOptions(command), record);
  addExamples(command, [
    'rsb record -o kitchen.mcap /nao/audio /nao/audition',
    'rsb record -o minute.mcap --duration 60 socket://nao.local/nao',
    'rsb record -o blackbox --split-time 1h --max-size 20GB /nao',
    'rsb record -o arm.mcap -I proto -l robot/Pose.proto /arm',
  ]);
}
