import { InputError, messageOf } from '../errors.js';
import { Converters } from '../payload/converters.js';
import type { MessageType } from '../payload/message-type.js';
import { encodeMessageText } from '../payload/text/message-text.js';
import { type Payload, parsePayload } from '../payload/text/parse-payload.js';
import { describePayload } from '../payload/text/summary.js';
import { escapeControls } from '../printable.js';

/** The message types that the console knows. */
export interface MessageTypes {
  find(wireSchema: string): Promise<MessageType | undefined>;
  /** Rejects if the type is unknown. */
  require(wireSchema: string): Promise<MessageType>;
}

const FUNDAMENTAL_ONLY = new Converters();
const MAX_LINES = 100;

/** A payload as a bounded text. One that cannot be decoded is shown as bytes, with the reason. */
export async function payloadLines({ wireSchema, bytes }: Payload, types: MessageTypes): Promise<string[]> {
  const lines = (data: unknown): string[] => describePayload({ wireSchema, data }, MAX_LINES);
  try {
    const type = await types.find(wireSchema);
    if (type) return lines(type.decode(bytes));
    if (!wireSchema.startsWith('.')) return lines(FUNDAMENTAL_ONLY.decode(wireSchema, bytes));
    return [...lines(bytes), '# The type is unknown. Give "rsb web" its .proto file with -I or -l.'];
  } catch (error) {
    return [...lines(bytes), `# It cannot be decoded: ${escapeControls(messageOf(error))}`];
  }
}

/** Encodes an argument as `rsb call` does, but reads no file: the page may be on another machine. */
export async function encodeArgument(text: string, types: MessageTypes): Promise<Payload> {
  const parsed = parsePayload(text);
  if (parsed.form === 'value') return parsed;
  if (parsed.form === 'external') {
    throw new InputError(
      'The console reads no file and no standard input. Type the value, or use "rsb call".',
    );
  }
  const { reflection } = await types.require(parsed.wireSchema);
  return { wireSchema: parsed.wireSchema, bytes: encodeMessageText(reflection, parsed.text, parsed.start) };
}
