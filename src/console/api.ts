// The bus for any language: events, calls and audio over HTTP, in JSON.
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { timedBlocks } from '../audio/capture/feed.js';
import { RateCheck } from '../audio/capture/rate-check.js';
import { parsePcmFormat } from '../audio/capture/raw-pcm.js';
import { hasAudioSignature } from '../audio/formats/signatures.js';
import { checkFormat, frameCount } from '../audio/sound.js';
import type { Bus } from '../bus/bus.js';
import type { CallProgress } from '../bus/rpc/method-request.js';
import { A_SWITCH, aWrittenNumber, checked, checkKeys } from '../checks.js';
import { EventOutput } from '../component/event-output.js';
import { InputError } from '../errors.js';
import type { Filter } from '../event/filters.js';
import { isWithin, parseScope, RESERVED_SCOPE } from '../event/scope.js';
import { audioOutput } from '../hearing/audio-output.js';
import { rawConverter } from '../payload/converters.js';
import { SoundChunk } from '../payload/generated/messages.js';
import type { TypeCatalog } from '../payload/proto/catalog.js';
import { eventToJson, payloadToJson } from '../payload/text/json.js';
import type { Payload } from '../payload/text/parse-payload.js';
import { ConnectionError } from '../transport/errors.js';
import { callMethod, decodePayload, encodeJson } from './payloads.js';
import { type Answer, type Exchange, errorToJson, HttpError, jsonAnswer, type Route } from './routes.js';

const MAX_READERS = 64;
/** Events that wait for one reader. Beyond them, or 32 MiB, it loses the oldest. */
const QUEUE = { size: 10_000, overflow: 'drop-oldest' } as const;
const KEEP_ALIVE_MS = 30_000;
const CHUNK_SECONDS = 0.02;
const LONGEST_CALL_SECONDS = 86_400;

export interface ApiParts {
  /** Opens the bus on first use. It knows no message type, so that the user's own come first. */
  bus(): Promise<Bus>;
  isConnected(): boolean;
  types: TypeCatalog;
  /** Of a request's body, in bytes. */
  maxSize: number;
}

function queryOf({ query }: Exchange, ...names: string[]): Record<string, string | undefined> {
  const given = Object.fromEntries(query);
  checkKeys(given, names, 'The query');
  return given;
}

/** `?flag` alone means true. */
const flagOf = (text: string | undefined, name: string): boolean =>
  text !== undefined && checked(text || true, A_SWITCH, name);

/** An answer that may be silent for long is not idle. TCP notices a client that has vanished. */
function keepOpen({ request }: Exchange): void {
  request.socket.setTimeout(0).setKeepAlive(true, KEEP_ALIVE_MS);
}

function beginLines(response: ServerResponse): (value: object) => boolean {
  response.writeHead(200, { 'Content-Type': 'application/x-ndjson' }).flushHeaders();
  return (value) => response.write(`${JSON.stringify(value)}\n`);
}

/** Leaves the connection whole if it is not read to its end, so that a refusal still arrives. */
const piecesOf = ({ request }: Exchange): AsyncIterable<Buffer> =>
  request.iterator({ destroyOnReturn: false });

async function* rawAudio(exchange: Exchange): AsyncGenerator<Buffer> {
  let isFirst = true;
  for await (const piece of piecesOf(exchange)) {
    if (isFirst && hasAudioSignature(piece.subarray(0, 12)))
      throw new InputError(
        'This is an audio file. Send its raw samples, as "ffmpeg -i FILE -f s16le -" gives them.',
      );
    isFirst = false;
    yield piece;
  }
}

export class Api {
  readonly #parts: ApiParts;
  #readers = 0;

  constructor(parts: ApiParts) {
    this.#parts = parts;
  }

  get routes(): Route[] {
    return [
      { method: 'GET', path: '/api/events/*', access: 'watch', answer: (exchange) => this.#watch(exchange) },
      { method: 'POST', path: '/api/events/*', access: 'act', answer: (exchange) => this.#publish(exchange) },
      { method: 'POST', path: '/api/call/*', access: 'act', answer: (exchange) => this.#call(exchange) },
      { method: 'POST', path: '/api/audio/*', access: 'act', answer: (exchange) => this.#hear(exchange) },
    ];
  }

  /** Once the client has the headers, no later event is missed. */
  async #watch(exchange: Exchange): Promise<undefined> {
    const { request, response, signal } = exchange;
    const scope = parseScope(exchange.rest);
    const retained = flagOf(queryOf(exchange, 'retained').retained, 'retained');
    if (this.#readers >= MAX_READERS)
      throw new HttpError(503, `${MAX_READERS} clients read events already. End one of them.`);
    this.#readers++;
    try {
      const filters: Filter[] = scope === '/' ? [(event) => !isWithin(event.scope, RESERVED_SCOPE)] : [];
      const reader = await (await this.#parts.bus()).reader(scope, {
        raw: true,
        retained,
        filters,
        queue: QUEUE,
      });
      signal.addEventListener('abort', () => void reader.close());
      if (signal.aborted || request.method === 'HEAD') await reader.close();
      keepOpen(exchange);
      const write = beginLines(response);
      let told = 0;
      for await (const event of reader) {
        if (signal.aborted) break;
        const missed = reader.dropped + reader.lost - told;
        told += missed;
        const data = await this.#decode({ wireSchema: event.wireSchema, bytes: event.data as Uint8Array });
        if (!write({ ...eventToJson(event, { data }), ...(missed > 0 && { missed }) }))
          await once(response, 'drain', { signal });
      }
    } finally {
      this.#readers--;
    }
  }

  async #publish(exchange: Exchange): Promise<Answer> {
    const scope = parseScope(exchange.rest);
    const { wireSchema, bytes } = await this.#payload(exchange, queryOf(exchange, 'type').type);
    const informer = await (await this.#connectedBus()).informer(scope, { type: rawConverter(wireSchema) });
    const { eventId, senderId, sequenceNumber } = await informer
      .publish(bytes)
      .finally(() => informer.close());
    return jsonAnswer({ eventId, senderId, sequenceNumber });
  }

  /** A client that hangs up cancels its call. */
  async #call(exchange: Exchange): Promise<Answer | undefined> {
    const { rest, response, signal } = exchange;
    const { type, timeout = 10, progress } = queryOf(exchange, 'type', 'timeout', 'progress');
    const seconds = checked(timeout, aWrittenNumber({ above: 0, max: LONGEST_CALL_SECONDS }), 'timeout');
    const argument = await this.#payload(exchange, type);
    const bus = await this.#connectedBus();
    keepOpen(exchange);
    const write = flagOf(progress, 'progress') ? beginLines(response) : undefined;
    const onProgress = (progress: CallProgress): unknown =>
      response.writableNeedDrain || write?.({ progress });
    try {
      const reply = await callMethod(bus, rest, argument, { timeout: seconds * 1000, signal, onProgress });
      const result = payloadToJson(await this.#decode(reply));
      if (!write) return jsonAnswer(result);
      write({ result });
    } catch (error) {
      if (!write) throw error;
      write(errorToJson(error));
    }
    return undefined;
  }

  /** One request is one stream. Like a pipe, it waits for a slow listener. */
  async #hear(exchange: Exchange): Promise<Answer> {
    const scope = parseScope(exchange.rest);
    const { rate, channels = 1, format: name = 's16le' } = queryOf(exchange, 'rate', 'channels', 'format');
    if (rate === undefined) throw new InputError('Give the samples a second, as in ?rate=16000.');
    const count = (text: unknown, name: string): number => checked(text, aWrittenNumber(), name);
    const format = {
      rate: count(rate, 'rate'),
      channels: count(channels, 'channels'),
      encoding: parsePcmFormat(name),
    };
    checkFormat(format, 'The audio');
    const events = new EventOutput<SoundChunk>({ scope, type: SoundChunk }, () => this.#connectedBus());
    const informer = await events.open();
    const output = audioOutput(events);
    const feed = { kind: 'pipe', format, bytes: () => rawAudio(exchange) } as const;
    const blocks = timedBlocks(feed, CHUNK_SECONDS, new RateCheck(format.rate, 'pipe'), exchange.signal);
    let frames = 0;
    try {
      for await (const { block, createTime } of blocks) {
        await output.publish(block, { createTime, bits: format.encoding.bytes > 2 ? 24 : 16 });
        frames += frameCount(block);
      }
    } finally {
      await output.end().finally(() => informer.close());
    }
    return jsonAnswer({ seconds: frames / format.rate });
  }

  async #connectedBus(): Promise<Bus> {
    if (this.#parts.isConnected()) return this.#parts.bus();
    throw new ConnectionError('"rsb web" has lost its bus, and is reconnecting. Try again later.');
  }

  async #payload(exchange: Exchange, type: string | undefined): Promise<Payload> {
    const { maxSize, types } = this.#parts;
    const { 'content-length': stated, 'content-type': kind } = exchange.request.headers;
    const checkSize = (size: number): void => {
      if (size > maxSize) throw new HttpError(413, `The body exceeds ${maxSize} bytes. Send it in parts.`);
    };
    checkSize(Number(stated));
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const piece of piecesOf(exchange)) {
      size += piece.length;
      checkSize(size);
      pieces.push(piece);
    }
    const bytes = Buffer.concat(pieces);
    return /^application\/octet-stream/i.test(kind ?? '')
      ? { wireSchema: type ?? 'bytes', bytes }
      : encodeJson(bytes, type, types);
  }

  /** What cannot be decoded stays bytes, as in `rsb logger`. */
  #decode(payload: Payload): Promise<unknown> {
    return decodePayload(payload, this.#parts.types).catch(() => payload.bytes);
  }
}
