import type { Command } from 'commander';
import type { Bus } from '../../bus/bus.js';
import { mediaMethods, publishMediaChanges } from '../../bus/media/controls.js';
import { RATE_RANGE } from '../../bus/media/playback.js';
import { InputError } from '../../errors.js';
import { parseScope } from '../../event/scope.js';
import type { Recording } from '../../recording/recording.js';
import { Replay } from '../../recording/replay.js';
import { parseUri } from '../../transport/uri.js';
import { addExamples, numberIn } from '../arguments.js';
import {
  addSelectionOptions,
  type SelectionOptions,
  selectionOf,
  withRecording,
} from '../recording-options.js';
import { stopSignal, whenAborted } from '../signals.js';
import { withBuses } from '../tools/lasting-buses.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';

interface Options extends ToolOptions, SelectionOptions {
  rate: number;
  loop?: boolean;
  paused?: boolean;
  stay?: boolean;
  name: string;
  calls?: boolean;
  introspection?: boolean;
  keepTimes?: boolean;
}

function reportCounts(tool: Tool, { counts }: Replay, { path, duration }: Recording): void {
  if (counts.published > 0) tool.log('info', `replayed ${counts.published} event(s)`);
  else
    tool.log(
      'warn',
      `nothing was replayed; ${path} spans ${duration / 1e6} s, and "rsb recording info" lists its scopes`,
    );
  if (counts.callsLeftOut > 0) {
    tool.log('info', `left out ${counts.callsLeftOut} RPC request(s) and replies; --calls sends them again`);
  }
}

async function play(
  tool: Tool,
  bus: Bus,
  recording: Recording,
  options: Options,
  stop: AbortSignal,
): Promise<void> {
  const replay = await Replay.open(recording, bus, { ...options, ...selectionOf(options) });
  const { playback } = replay;
  const terminate = (): void => playback.close();
  const scope = `/${options.name}/control/`;
  void whenAborted(stop).then(terminate);
  try {
    await publishMediaChanges(bus, options.name, playback, () => replay.played);
    if (options.paused) playback.pause();
    await bus.serve(scope, { ...mediaMethods(playback), status: () => 'running', terminate });
    tool.log(
      'info',
      `replaying ${recording.path}${options.paused ? ', paused' : ''}; the controls are at ${scope}`,
    );
    if (!options.paused) playback.play();
    do await tool.until(playback.finished());
    while (options.stay && !playback.closed);
  } finally {
    await replay.close();
  }
  reportCounts(tool, replay, recording);
}

async function run(tool: Tool, path: string, uri: string, options: Options): Promise<void> {
  const stop = stopSignal();
  const { scope } = parseUri(uri);
  if (scope !== '/') {
    throw new InputError(
      `Events are replayed on their own scopes. To choose among them, write --scope ${scope}.`,
    );
  }
  parseScope(`/${options.name}/control/`);
  await withRecording(
    path,
    options,
    (recording) => withBuses(tool, [uri], ([{ bus }]) => play(tool, bus, recording, options, stop)),
    (message) => tool.log('warn', message),
  );
}

export function define(command: Command): void {
  addSelectionOptions(command)
    .argument('[uri]', 'the bus to publish on; the default is the configured one', '')
    .option('--rate <factor>', 'the speed; 2 is twice as fast', numberIn(RATE_RANGE), 1)
    .option('--loop', 'start again at the end')
    .option('--paused', 'wait for play() before the first event')
    .option('--stay', 'keep running at the end, for further calls')
    .option('--name <name>', 'serve the controls at /NAME/control/', 'replay')
    .option('--calls', 'send recorded RPC requests and replies too; servers will act on them again')
    .option('--introspection', 'send recorded introspection events too')
    .option('--keep-times', 'keep the recorded create and send times, instead of moving them to the present');
  asTool(command, run);
  addExamples(command, [
    'rsb replay kitchen.mcap',
    'rsb replay kitchen.mcap --scope /nao/audio --from 60 --to 90 --rate 2 --loop',
    'rsb replay old.tide socket://localhost:55556 --paused',
    "rsb call '/replay/control/play()'",
  ]);
}
