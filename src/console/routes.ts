// Everything that `rsb web` answers over HTTP is a Route. Who may ask, and how a failure looks, is decided here.
import type { IncomingMessage, OutgoingHttpHeaders, RequestListener, ServerResponse } from 'node:http';
import { messageOf, RsbError } from '../errors.js';
import type { Admission } from '../transport/websocket/admission.js';

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** What the `*` of the route's path stands for, as a scope is written: `/a/b`. */
  readonly rest: string;
  readonly query: URLSearchParams;
  /** Aborts when the client has gone, or the answer is complete. */
  readonly signal: AbortSignal;
}

export interface Answer {
  /** 200 unless given. */
  readonly status?: number;
  readonly type: string;
  readonly body: string | Uint8Array;
  readonly headers?: OutgoingHttpHeaders;
}

export interface Route {
  /** `GET` also answers `HEAD`. */
  readonly method: 'GET' | 'POST';
  /** Such as `/health`, or `/api/events/*` for all on and below `/api/events`. */
  readonly path: string;
  /** Where the server has a token: `open` needs none, `watch` takes the watch token too, and `act` does not. */
  readonly access: 'open' | 'watch' | 'act';
  /** Gives no answer if it has written the response itself. What it throws is answered in JSON. */
  answer(exchange: Exchange): Answer | undefined | Promise<Answer | undefined>;
}

/** A refusal whose status no code of the bus implies. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

const STATUS_OF_CODE: Readonly<Record<string, number>> = {
  INVALID_INPUT: 400,
  REMOTE_FAILURE: 502,
  INVALID_PAYLOAD: 502,
  TIMEOUT: 504,
};

const POLICY = [
  "default-src 'none'",
  // protobufjs compiles its codecs at run time.
  "script-src 'self' 'unsafe-eval'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

const HEADERS = {
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Permissions-Policy': 'microphone=(self), camera=()',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

const PREFLIGHT: Answer = {
  type: 'text/plain',
  body: '',
  headers: { 'Access-Control-Allow-Headers': 'Authorization, Content-Type' },
};

export const jsonAnswer = (value: unknown, status = 200): Answer => ({
  status,
  type: 'application/json',
  body: `${JSON.stringify(value)}\n`,
});

export const errorToJson = (error: unknown): { error: string; code?: string } => ({
  error: messageOf(error),
  code: error instanceof RsbError ? error.code : undefined,
});

function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  return error instanceof RsbError ? (STATUS_OF_CODE[error.code] ?? 503) : 500;
}

function restOf({ path }: Route, asked: string): string | undefined {
  if (!path.endsWith('/*')) return asked === path ? '/' : undefined;
  return `${asked}/`.startsWith(path.slice(0, -1)) ? asked.slice(path.length - 2) || '/' : undefined;
}

async function answerOf(
  routes: readonly Route[],
  admission: Admission,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<Answer | undefined> {
  const { method, url = '', headers } = request;
  const [path, query] = url.split(/\?(.*)/s);
  const candidates = routes.filter((route) => restOf(route, path) !== undefined);
  const route = candidates.find((route) => route.method === (method === 'HEAD' ? 'GET' : method));
  const refusal = admission.requestRefusal(headers, route?.access ?? 'open');
  if (headers.origin && admission.allowsOrigin(headers))
    response.setHeader('Access-Control-Allow-Origin', headers.origin).setHeader('Vary', 'Origin');
  if (refusal?.status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
  if (refusal) throw new HttpError(refusal.status, refusal.reason);
  if (candidates.length === 0) throw new HttpError(404, 'There is no such page. The console is at /.');
  if (method === 'OPTIONS') return PREFLIGHT;
  if (!route) {
    const allowed = candidates.map((candidate) => candidate.method);
    response.setHeader('Allow', allowed.join(', ').replace('GET', 'GET, HEAD'));
    throw new HttpError(405, `Use ${allowed.join(' or ')}.`);
  }
  const over = new AbortController();
  response.once('close', () => over.abort());
  const rest = restOf(route, path) as string;
  return route.answer({ request, response, rest, query: new URLSearchParams(query), signal: over.signal });
}

/** Routes that join the list later are served too. */
export function routeRequests(routes: readonly Route[], admission: Admission): RequestListener {
  return async (request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const answer = await answerOf(routes, admission, request, response).catch((error: unknown) =>
      jsonAnswer(errorToJson(error), statusOf(error)),
    );
    if (!answer || response.headersSent) return void response.end();
    const { status = 200, type, body, headers } = answer;
    // A body that was refused is not read to its end.
    if (!request.complete && request.method === 'POST') response.setHeader('Connection', 'close');
    response.writeHead(status, {
      'Content-Type': type,
      'Content-Length': Buffer.byteLength(body),
      ...headers,
    });
    response.end(body);
  };
}
