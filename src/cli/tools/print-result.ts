import type { BusEvent } from '../../event/event.js';
import { FUNDAMENTAL, type FundamentalTypes } from '../../payload/fundamental.js';
import type { TypeCatalog } from '../../payload/proto/catalog.js';
import { formatValue, typeOfMessage } from '../../payload/text/format-value.js';
import { escapeControls } from '../../printable.js';
import { printLine } from '../output.js';
import type { Tool } from './tool.js';

export interface ResultOptions {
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
export async function printResult(
  tool: Tool,
  reply: BusEvent,
  types: Types,
  options: ResultOptions,
): Promise<void> {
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
