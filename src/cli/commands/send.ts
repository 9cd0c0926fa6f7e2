import { type Command, InvalidArgumentError } from 'commander';
import { checkedDetails } from '../../bus/event-options.js';
import { InputError } from '../../errors.js';
import type { EventKey } from '../../event/event-id.js';
import { uuidBytes } from '../../event/uuid.js';
import { rawConverter } from '../../payload/converters.js';
import { readPayload } from '../../payload/files/read-payload.js';
import { parseTime } from '../../payload/text/time.js';
import { parseUri } from '../../transport/uri.js';
import { addExamples } from '../arguments.js';
import { stopSignal, whenAborted } from '../signals.js';
import { sendOnce } from '../tools/brief-bus.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';
import { addTypeOptions, PAYLOAD_HELP, type TypeOptions, typesOnDemand } from '../type-options.js';

interface Options extends ToolOptions, TypeOptions {
  method?: string;
  metaData?: Record<string, string>;
  timestamp?: Record<string, bigint>;
  cause?: EventKey[];
  retain?: boolean;
}

function named<Value>(parse: (text: string) => Value) {
  return (text: string, earlier: Record<string, Value> = {}): Record<string, Value> => {
    const separator = text.indexOf('=');
    if (separator < 1) throw new InvalidArgumentError('Write it as NAME=VALUE.');
    return { ...earlier, [text.slice(0, separator)]: parse(text.slice(separator + 1)) };
  };
}

function cause(text: string, earlier: EventKey[] = []): EventKey[] {
  const [, senderId, number] = /^(.*):(\d+)$/.exec(text) ?? [];
  if (!senderId)
    throw new InvalidArgumentError("Write it as the sender's UUID, a colon and a sequence number.");
  uuidBytes(senderId);
  return [...earlier, { senderId, sequenceNumber: Number(number) }];
}

/** An event is retained by its informer, so this stays until it is stopped. */
const sendAndKeep: typeof sendOnce = async (tool, { uri, scope }, { wireSchema, bytes }, details) => {
  const { withBuses } = await import('../tools/lasting-buses.js');
  const interrupted = stopSignal();
  await withBuses(tool, [uri], async ([{ bus }]) => {
    const informer = await bus.informer(scope, { type: rawConverter(wireSchema), retain: true });
    await informer.publish(bytes, details);
    tool.log('info', `keeping the event on ${scope} for listeners that ask for it, until you stop this`);
    await tool.until(whenAborted(interrupted));
  });
};

async function send(tool: Tool, operands: string[], options: Options): Promise<void> {
  const stray = operands.find((operand) => /^-(?:-|(?!inf)[a-z])/i.test(operand));
  if (stray)
    throw new InputError(`There is no option ${stray.split('=')[0]}. Run "rsb send --help" for the options.`);
  if (operands.length > 2) throw new InputError('Give one payload, in single quotes, and at most one URI.');
  const [text, uri = ''] = operands;
  const { scope } = parseUri(uri);
  const { method, metaData: userInfos, timestamp: userTimes, cause: causes } = options;
  const details = checkedDetails({ method, userInfos, userTimes, causes });
  const payload = await readPayload(text, await typesOnDemand(options));
  await (options.retain ? sendAndKeep : sendOnce)(tool, { uri, scope }, payload, details);
}

export function define(command: Command): void {
  command
    .argument('<payload>', "what to send; '' sends an event without a payload")
    .argument('[uri]', 'the bus and scope (default: "/" on the configured bus)')
    .option('-m, --method <method>', "the event's method, such as REQUEST")
    .option('-D, --meta-data <name=value>', 'add a user info; repeatable', named(String))
    .option('-T, --timestamp <name=time>', 'add a user time, in ISO 8601; repeatable', named(parseTime))
    .option('-c, --cause <uuid:number>', 'add a cause, by its sender and sequence number; repeatable', cause)
    .option('--retain', 'keep running, and give the event to later listeners that ask for retained ones')
    // The payload -:binary looks like an option, so `send` itself refuses what is unknown.
    .allowUnknownOption()
    .allowExcessArguments();
  asTool(addTypeOptions(command), (tool) => send(tool, command.args, command.opts())).addHelpText(
    'after',
    PAYLOAD_HELP,
  );
  addExamples(command, [
    `rsb send '"hello"' /example/text`,
    'rsb send 21.5 socket://robot:55555/sensors/temperature -D unit=celsius',
    `rsb send --retain '"kitchen"' /robot/room`,
    'rsb send -:binary /camera/jpeg < picture.jpg',
    `rsb send 'pb:.rst.audition.SoundEvent:{name: "doorbell"}' /nao/audition/soundevent`,
  ]);
}
