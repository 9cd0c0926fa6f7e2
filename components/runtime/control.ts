import type { Bus } from '../../src/bus/bus.js';
import type { MethodHandler } from '../../src/bus/rpc/local-method.js';
import type { Methods } from '../../src/bus/rpc/local-server.js';

const REMEMBERED_REQUESTS = 256;

function oncePerRequest(handler: MethodHandler): MethodHandler {
  const answers = new Map<string, Promise<unknown>>();
  return (argument, request) => {
    const key = `${request.senderId} ${request.sequenceNumber} ${request.sendTime}`;
    if (!answers.has(key)) answers.set(key, (async () => handler(argument, request))());
    if (answers.size > REMEMBERED_REQUESTS) answers.delete(answers.keys().next().value as string);
    return answers.get(key);
  };
}

/** Two buses may be bridged, or be one under two names, and then a request arrives on both. It runs once. */
export async function serveOnEach(buses: readonly Bus[], scope: string, methods: Methods): Promise<void> {
  const shared = Object.entries(methods).map(([name, method]) => {
    const typed = typeof method === 'function' ? { handler: method } : method;
    return [name, buses.length > 1 ? { ...typed, handler: oncePerRequest(typed.handler) } : typed];
  });
  await Promise.all(buses.map((bus) => bus.serve(scope, Object.fromEntries(shared))));
}
