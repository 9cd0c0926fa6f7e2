// What a rule does. Whatever an alert holds is put in last, and only where it cannot become anything but text.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage, type RequestOptions } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { Socket } from 'node:net';
import type { Bus } from '../bus/bus.js';
import { codeOf } from '../errors.js';
import type { EventKey } from '../event/event-id.js';
import { alertToJson } from '../hearing/sound-reports.js';
import { rawConverter } from '../payload/converters.js';
import type { AlertFields } from '../payload/generated/messages.js';
import type { Payload } from '../payload/text/parse-payload.js';
import { atMost, delay } from '../schedule.js';
import { networkReason } from '../transport/socket/network-error.js';

/** A value with the alert's fields put in. */
export type Template<Value> = (alert: AlertFields) => Value;

export interface Occasion {
  readonly alert: AlertFields;
  readonly causes: readonly EventKey[];
  readonly bus: Bus;
  /** Aborts when the component can wait no longer. */
  readonly signal: AbortSignal;
  /** Told why an attempt has failed, if another will follow. */
  onRetry(reason: string): void;
}

/** Rejects with the reason if the action has failed for good. */
export type Perform = (occasion: Occasion) => Promise<void>;

export interface Action {
  /** As it was written, without secrets. */
  readonly name: string;
  readonly perform: Perform;
}

/** The waits between the six attempts of a POST, in milliseconds. */
const RETRY_PAUSES = [500, 1000, 2000, 4000, 8000];
const STDERR_KEPT = 4096;

export const call =
  (scope: string, method: string, argument: Template<Payload>, timeout = 10_000): Perform =>
  async ({ alert, causes, bus, signal }) => {
    const { wireSchema, bytes } = argument(alert);
    const server = await bus.remote(scope);
    const options = { type: rawConverter(wireSchema), causes, timeout, signal };
    await server.call(method, bytes, options).finally(() => server.close());
  };

export const publish =
  (scope: string, data: Template<Payload>): Perform =>
  async ({ alert, causes, bus }) => {
    const { wireSchema, bytes } = data(alert);
    const informer = await bus.informer(scope, { type: rawConverter(wireSchema) });
    await informer.publish(bytes, { causes }).finally(() => informer.close());
    if (!bus.connected) throw new Error('the bus is away, so the event may be lost');
  };

/** Gives the HTTP status, or why there is none. */
async function send(
  url: URL,
  body: string,
  options: RequestOptions,
  timeout: number,
): Promise<number | string> {
  // A connection of its own, since one that was kept may have died while the house was quiet.
  const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, { ...options, agent: false });
  request.on('error', () => {});
  const timer = setTimeout(() => request.destroy(new Error(`no answer within ${timeout / 1000} s`)), timeout);
  try {
    const [response] = (await once(request.end(body), 'response')) as [IncomingMessage];
    response.destroy();
    return response.statusCode ?? 0;
  } catch (error) {
    return networkReason(error);
  } finally {
    clearTimeout(timer);
  }
}

/** A body that is text goes as it is, and any other as JSON. Redirects are not followed: they would carry secrets on. */
export const post =
  (
    url: Template<URL>,
    content: Template<unknown>,
    given: Record<string, string>,
    timeout = 10_000,
  ): Perform =>
  async ({ alert, signal, onRetry }) => {
    const value = content(alert);
    const [type, body] =
      typeof value === 'string'
        ? ['text/plain; charset=utf-8', value]
        : ['application/json', JSON.stringify(value)];
    const headers = { 'content-type': type, 'idempotency-key': randomUUID(), ...given };
    for (let attempt = 1; ; attempt++) {
      const outcome = await send(url(alert), body, { method: 'POST', headers, signal }, timeout);
      const status = typeof outcome === 'number' ? outcome : undefined;
      if (status && status < 300) return;
      const reason = status ? `the server answered with status ${status}` : String(outcome);
      if (status && status < 500 && status !== 408 && status !== 429) throw new Error(reason);
      if (attempt > RETRY_PAUSES.length) throw new Error(`${reason}, in ${attempt} attempts`);
      onRetry(reason);
      await delay(RETRY_PAUSES[attempt - 1], signal);
      signal.throwIfAborted();
    }
  };

/** The program also finds the alert in ALERT_RULE, ALERT_SOUND and so on. RSB_… would configure its bus. */
export const run =
  (words: Template<string>[], cwd: string, timeout = 60_000): Perform =>
  async ({ alert, signal }) => {
    const withoutNul = (value: unknown): string => String(value ?? '').replaceAll('\0', '\ufffd');
    const [program, ...args] = words.map((word) => withoutNul(word(alert)));
    const fields = Object.entries(alertToJson(alert));
    const own = fields.map(([name, value]) => [`ALERT_${name.toUpperCase()}`, withoutNul(value)]);
    const env = { ...process.env, ...Object.fromEntries(own) };
    // In a group of its own, so that what a script has started can be killed with it.
    const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
    let said = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      said = (said + text).slice(-STDERR_KEPT);
    });
    const closed = new Promise((resolve) => child.on('close', resolve));
    const ended = once(child, 'exit').catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') throw new Error('there is no such program');
      throw codeOf(error) === 'EACCES' ? new Error('the file may not be executed') : error;
    });
    await atMost(timeout, ended, signal);
    const isLate = child.pid !== undefined && child.exitCode === null && child.signalCode === null;
    if (isLate) process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
    const [status, killer] = await ended;
    // What it has started in the background may keep the pipe open.
    await atMost(100, closed);
    (child.stderr as Socket).unref();
    if (isLate) throw new Error(`it was killed after ${timeout / 1000} s`);
    const lastLine = said.trim().split('\n').at(-1);
    if (status !== 0)
      throw new Error(`it ended with ${killer ?? `status ${status}`}${lastLine && `: ${lastLine}`}`);
  };
