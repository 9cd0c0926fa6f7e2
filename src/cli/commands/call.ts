import type { Command } from 'commander';
import { parseCallTarget } from '../../bus/rpc/call-target.js';
import { REQUEST } from '../../bus/rpc/protocol.js';
import { readPayload } from '../../payload/files/read-payload.js';
import { examples, numberIn } from '../arguments.js';
import { callOnce, sendOnce } from '../tools/brief-bus.js';
import { PAYLOAD_HELP } from '../tools/payload-help.js';
import { printResult, type ResultOptions } from '../tools/print-result.js';
import { addToolOptions, Tool, type ToolOptions } from '../tools/tool.js';
import { addTypeOptions, type TypeOptions, typesOnDemand } from '../type-options.js';

interface Options extends ToolOptions, TypeOptions, ResultOptions {
  timeout: number;
  wait: boolean;
}

async function call(tool: Tool, text: string, options: Options): Promise<void> {
  const target = parseCallTarget(text);
  const types = await typesOnDemand(options);
  const argument = await readPayload(target.argument, types);
  if (!options.wait) return sendOnce(tool, target, argument, { method: REQUEST });
  await printResult(tool, await callOnce(tool, target, argument, options.timeout), types, options);
}

export function define(command: Command): void {
  command
    .argument('<call>', 'URI/METHOD(ARGUMENT), in single quotes')
    .option(
      '-t, --timeout <seconds>',
      'how long to wait for the result, or for progress',
      numberIn({ above: 0 }),
      5,
    )
    .option('--no-wait', 'send the request, and wait for no result')
    .option('--json', 'print the whole reply, as "rsb logger --style json" does')
    .addOption(command.createOption('--raw', "write the result's bytes as they are").conflicts('json'));
  addToolOptions(addTypeOptions(command))
    .addHelpText('after', '\nA long method shows its progress on stderr, and Ctrl-C cancels it.')
    .addHelpText('after', PAYLOAD_HELP)
    .addHelpText(
      'after',
      examples(
        "rsb call '/recognizer/control/status()'",
        `rsb call 'socket://robot:55555/speech/say("hello")' --timeout 20`,
        `rsb call 'socket:/printer/print(#P"my-data.txt":latin-1)'`,
        "rsb call -I proto -l proto/Pose.proto '/arm/move(pb:.demo.Pose:{x: 0.5 y: 1})'",
      ),
    )
    .action((text: string, options: Options) => Tool.run(options, (tool) => call(tool, text, options)));
}
