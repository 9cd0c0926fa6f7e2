import type { Bus } from '../bus/bus.js';
import type { MethodHandler } from '../bus/rpc/local-method.js';
import type { Methods } from '../bus/rpc/local-server.js';
import { keyOf } from '../event/event-id.js';
import { remember } from '../remember.js';
import { isPromise } from '../schedule.js';

const REMEMBERED_REQUESTS = 256;

function oncePerRequest(handler: MethodHandler): MethodHandler {
  const answers = new Map<string, Promise<unknown>>();
  return (argument, request) => {
    const key = `${keyOf(request)} ${request.sendTime}`;
    if (!answers.has(key))
      remember(answers, key, (async () => handler(argument, request))(), REMEMBERED_REQUESTS);
    return answers.get(key);
  };
}

function watched(handler: MethodHandler, onFailure: (error: unknown) => void): MethodHandler {
  const fail = (error: unknown): never => {
    onFailure(error);
    throw error;
  };
  return (argument, request) => {
    try {
      const result = handler(argument, request);
      return isPromise(result) ? result.then(undefined, fail) : result;
    } catch (error) {
      return fail(error);
    }
  };
}

/** Two buses may be bridged, or be one under two names, and then a request arrives on both. It runs once. */
export async function serveOnEach(
  buses: readonly Bus[],
  scope: string,
  methods: Methods,
  onFailure: (method: string, error: unknown) => void,
): Promise<void> {
  const shared = Object.entries(methods).map(([name, method]) => {
    const typed = typeof method === 'function' ? { handler: method.bind(methods) } : method;
    // The bus refuses it, with the reason.
    if (typeof typed?.handler !== 'function') return [name, method];
    const handler = watched(typed.handler, (error) => onFailure(name, error));
    return [name, { ...typed, handler: buses.length > 1 ? oncePerRequest(handler) : handler }];
  });
  await Promise.all(buses.map((bus) => bus.serve(scope, Object.fromEntries(shared))));
}
