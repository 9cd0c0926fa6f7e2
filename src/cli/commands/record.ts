import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import { existsError, OutputFile } from '../../recording/output-file.js';
import { Recorder } from '../../recording/recorder.js';
import { delay } from '../../schedule.js';
import { SlowConsumerError } from '../../transport/errors.js';
import { examples, numberIn } from '../arguments.js';
import { stopSignal } from '../signals.js';
import { withBuses } from '../tools/lasting-buses.js';
import { addToolOptions, Tool, type ToolOptions, whenAborted } from '../tools/tool.js';
import { addTypeOptions, loadTypes, type TypeOptions } from '../type-options.js';

interface Options extends ToolOptions, TypeOptions {
  output: string;
  force?: boolean;
  duration?: number;
}

/** The longest that one timer waits, which is 24 days. */
const MAX_SECONDS = 2_000_000;

async function record(tool: Tool, uris: string[], options: Options): Promise<void> {
  const { output, force = false, duration } = options;
  const stop = stopSignal();
  if (!force && existsSync(output) && statSync(output).isFile()) throw existsError(output);
  const types = await loadTypes(options);
  await withBuses(tool, uris, async (buses) => {
    // Only now, so that a bus which cannot be reached leaves no file and replaces none.
    const recorder = new Recorder(await OutputFile.create(output, force), {
      warn: (message) => tool.log('warn', message),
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
    .requiredOption('-o, --output <file>', 'the MCAP file to write')
    .option('--force', 'replace the file if it exists')
    .option(
      '--duration <seconds>',
      'stop after this long, instead of at Ctrl-C',
      numberIn({ above: 0, max: MAX_SECONDS }),
    );
  addToolOptions(addTypeOptions(command))
    .addHelpText(
      'after',
      examples(
        'rsb record -o kitchen.mcap /nao/audio /nao/audition',
        'rsb record -o minute.mcap --duration 60 socket://nao.local/nao',
        'rsb record -o arm.mcap -I proto -l robot/Pose.proto /arm',
      ),
    )
    .action((uris: string[], options: Options) => Tool.run(options, (tool) => record(tool, uris, options)));
}
