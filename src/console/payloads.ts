import type { Bus } from '../bus/bus.js';
import type { CallOptions } from '../bus/rpc/remote-server.js';
import { withTimeoutExplained } from '../bus/rpc/timeout-cause.js';
import { InputError, messageOf } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { Converters, rawConverter } from '../payload/converters.js';
import { FUNDAMENTAL } from '../payload/fundamental.js';
import type { TypeCatalog } from '../payload/proto/catalog.js';
import { formatValue, typeOfMessage } from '../payload/text/format-value.js';
import { messageFromJson, valueFromJson } from '../payload/text/json.js';
import { encodeMessageText, formatMessageText } from '../payload/text/message-text.js';
import { type Payload, parsePayload } from '../payload/text/parse-payload.js';
import { describePayload } from '../payload/text/summary.js';
import { escapeControls } from '../printable.js';

const FUNDAMENTAL_ONLY = new Converters();
const MAX_LINES = 100;
const MAX_WHOLE_BYTES = 256 * 1024;

/** proto3 sends no field that has its default, so a message of zeros would look empty. */
function defaultLines(wireSchema: string, message: unknown): string[] {
  const type = typeOfMessage(message);
  const fields = message as Record<string, unknown>;
  const unsent = type?.fieldsArray.filter(
    ({ name, hasPresence, repeated, map }) =>
      !(hasPresence || repeated || map || Object.hasOwn(fields, name)) && fields[name] !== null,
  );
  const data = type?.create(Object.fromEntries((unsent ?? []).map(({ name }) => [name, fields[name]])));
  return unsent?.length ? describePayload({ wireSchema, data }, MAX_LINES) : [];
}

/** The payload's value, or its bytes if its type is unknown. Rejects if they do not fit the type. */
export async function decodePayload({ wireSchema, bytes }: Payload, types: TypeCatalog): Promise<unknown> {
  return ((await types.find(wireSchema)) ?? FUNDAMENTAL_ONLY.resolve(wireSchema)).decode(bytes);
}

/** A payload as a bounded text. One that cannot be decoded is shown as bytes, with the reason. */
export async function payloadLines({ wireSchema, bytes }: Payload, types: TypeCatalog): Promise<string[]> {
  const lines = (data: unknown): string[] => describePayload({ wireSchema, data }, MAX_LINES);
  try {
    const data = await decodePayload({ wireSchema, bytes }, types);
    if (data !== bytes || !wireSchema.startsWith('.'))
      return [...lines(data), ...defaultLines(wireSchema, data)];
    return [...lines(bytes), '# The type is unknown. Give "rsb web" its .proto file with -I or -l.'];
  } catch (error) {
    return [...lines(bytes), `# It cannot be decoded: ${escapeControls(messageOf(error))}`];
  }
}

/** The whole of a reply, as `rsb call` prints it, unless it is audio, very large or cannot be decoded. */
export async function resultLines(payload: Payload, types: TypeCatalog): Promise<string[]> {
  const { wireSchema, bytes } = payload;
  if (bytes.length > MAX_WHOLE_BYTES)
    return [...(await payloadLines(payload, types)), '# This is a summary. "rsb call" prints all of it.'];
  const data = await decodePayload(payload, types).catch(() => undefined);
  const type = typeOfMessage(data);
  if (data === undefined || wireSchema.endsWith('.SoundChunk') || (!type && wireSchema.startsWith('.')))
    return payloadLines(payload, types);
  if (!type) return [formatValue({ wireSchema, data })];
  return [...formatMessageText(type, bytes).split('\n').filter(Boolean), ...defaultLines(wireSchema, data)];
}

/** Encodes an argument as `rsb call` does, but reads no file: the page may be on another machine. */
export async function encodeArgument(text: string, types: TypeCatalog): Promise<Payload> {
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

function parseJson(body: Uint8Array): [value: unknown, text: string] {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(body).trim();
    return [text === '' ? null : JSON.parse(text), text];
  } catch {
    throw new InputError(
      'The body is not JSON in UTF-8. Put a text in double quotes, or send bytes as application/octet-stream.',
    );
  }
}

/** Without a `schema` a value implies its own, as in a program. An object or a list then travels as its JSON text. */
export async function encodeJson(
  body: Uint8Array,
  schema: string | undefined,
  types: TypeCatalog,
): Promise<Payload> {
  const [json, text] = parseJson(body);
  if (schema !== undefined && !Object.hasOwn(FUNDAMENTAL, schema)) {
    const type = await types.require(schema.replace(/^\.?/, '.'));
    return {
      wireSchema: type.wireSchema,
      bytes: type.encode(messageFromJson(json, type.reflection) as never),
    };
  }
  const value = typeof json === 'object' && json !== null ? text : valueFromJson(json, schema ?? '');
  const converter = FUNDAMENTAL_ONLY.forValue(value, schema);
  return { wireSchema: converter.wireSchema, bytes: converter.encode(value) };
}

/** `method` is the server's scope and the method's name, as one scope. A timeout says what its cause is. */
export async function callMethod(
  bus: Bus,
  method: string,
  { wireSchema, bytes }: Payload,
  options: CallOptions,
): Promise<Payload> {
  const [, scope, name] = /^(.*\/)([^/]+)\/$/.exec(parseScope(method)) ?? [];
  if (!name) throw new InputError('Name a method after its scope, as in /recognizer/control/status.');
  const remote = await bus.remote(scope);
  try {
    const reply = await withTimeoutExplained(bus, (userInfos) =>
      remote.request(name, bytes, { ...options, userInfos, type: rawConverter(wireSchema) }),
    );
    return {
      wireSchema: reply.wireSchema,
      bytes: bus.router.converters.resolve(reply.wireSchema).encode(reply.data),
    };
  } finally {
    await remote.close();
  }
}
