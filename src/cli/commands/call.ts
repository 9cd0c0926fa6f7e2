import type { Command } from 'commander';
import { parseCallTarget } from '../../bus/rpc/call-target.js';
import { REQUEST } from '../../bus/rpc/protocol.js';
import type { BusEvent } from '../../event/event.js';
import { readPayload } from '../../payload/files/read-payload.js';
import { FUNDAMENTAL, type FundamentalTypes } from '../../payload/fundamental.js';
import type { TypeCatalog } from '../../payload/proto/catalog.js';
import { formatValue, typeOfMessage } from '../../payload/text/format-value.js';
import { escapeControls } from '../../printable.js';
import { addExamples, numberIn } from '../arguments.js';
import { printLine } from '../output.js';
import { callOnce, sendOnce } from '../tools/brief-bus.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';
import { addTypeOptions, PAYLOAD_HELP, type TypeOptions, typesOnDemand } from '../type-options.js';

interface Options extends ToolOptions, TypeOptions {
  timeout: number;
  wait: boolean;
  json?: boolean;
  raw?: boolean;
}

type Types = () => Promise<TypeCatalog>;

/** A result that cannot be decoded stays bytes: the method has run, so its answer must not be lost. */
async function decoded(tool: Tool, { wireSchema, data }: BusEvent, types: Types): Promise<unknown> {
  if (Object.hasOwn(FUNDAMENTAL, wireSchema)) return data;
  try {
    const type = await (await types()).find(wireSchema);
    if (type) return type.decode(data as Uint8Array);
    tool.log(
      'info',
      `The result's schema ${wireSchema} is unknown, so it is shown as bytes. Load it with -I or -l.`,
    );
  } catch (error) {
    tool.fault(error);
  }
  return data;
}

function bytesOf({ wireSchema, data }: BusEvent): Uint8Array {
  if (data instanceof Uint8Array) return data;
  return FUNDAMENTAL[
    typeof data === 'string' ? 'utf-8-string' : (wireSchema as keyof FundamentalTypes)
  ].encode(data);
}

/** Prints the reply of a bus that knows only the fundamental schemas. */
async function printResult(tool: Tool, reply: BusEvent, types: Types, options: Options): Promise<void> {
  if (options.raw) return void process.stdout.write(bytesOf(reply));
  const data = await decoded(tool, reply, types);
  const type = typeOfMessage(data);
  if (options.json) {
    const { eventToJson } = await import('../../payload/text/json.js');
    printLine(escapeControls(JSON.stringify(eventToJson(reply, { data }))));
  } else if (type) {
    const { formatMessageText } = await import('../../payload/text/message-text.js');
    printLine(formatMessageText(type, reply.data as Uint8Array));
  } else if (data !== undefined) {
    printLine(formatValue({ wireSchema: reply.wireSchema, data }));
  }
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
  asTool(addTypeOptions(command), call)
    .addHelpText('after', '\nA long method shows its progress on stderr, and Ctrl-C cancels it.')
    .addHelpText('after', PAYLOAD_HELP);
  addExamples(command, [
    "rsb call '/recognizer/control/status()'",
    `rsb call 'socket://robot:55555/speech/say("hello")' --timeout 20`,
    `rsb call 'socket:/printer/print(#P"my-data.txt":latin-1)'`,
    "rsb call -I proto -l proto/Pose.proto '/arm/move(pb:.demo.Pose:{x: 0.5 y: 1})'",
  ]);
}
