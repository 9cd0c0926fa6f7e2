import { FUNDAMENTAL, type FundamentalTypes } from '../fundamental.js';
import type { TypeCatalog } from '../proto/catalog.js';
import { type Payload, parsePayload } from '../text/parse-payload.js';

type Types = () => Promise<TypeCatalog>;

async function encodeMessage(types: Types, wireSchema: string, text: string, start = 0): Promise<Payload> {
  const { reflection } = await (await types()).require(wireSchema);
  const { encodeMessageText } = await import('../text/message-text.js');
  return { wireSchema, bytes: encodeMessageText(reflection, text, start) };
}

/** Encodes a payload argument, reading the file or the standard input that it may name. */
export async function readPayload(argument: string, types: Types): Promise<Payload> {
  const parsed = parsePayload(argument);
  const { wireSchema } = parsed;
  if (parsed.form === 'value') return parsed;
  if (parsed.form === 'message') return encodeMessage(types, wireSchema, parsed.text, parsed.start);

  const { readContent, readText } = await import('./external-payload.js');
  if (parsed.encoding === 'binary') return { wireSchema, bytes: await readContent(parsed) };
  const text = await readText(parsed);
  if (wireSchema.startsWith('.')) return encodeMessage(types, wireSchema, text);
  const schema = wireSchema === 'bytes' ? 'utf-8-string' : (wireSchema as keyof FundamentalTypes);
  return { wireSchema, bytes: FUNDAMENTAL[schema].encode(text) };
}
