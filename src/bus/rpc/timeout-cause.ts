// Finds out why a call timed out, for those who read the error: `rsb call`, the console and HTTP clients.
import { decodeUtf8, NO_BYTES } from '../../bytes.js';
import { randomUuid } from '../../event/uuid.js';
import { delay } from '../../schedule.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import type { Bus } from '../bus.js';
import { TimeoutError } from '../errors.js';
import { PARTICIPANTS_SCOPE, SURVEY } from '../introspection/scopes.js';
import { Sender } from '../sender.js';
import { RECEIPT_KEY, RECEIPTS_SCOPE } from './protocol.js';

const SURVEY_MS = 400;

/** A process whose event loop is blocked answers no survey either, and no server knows what it offers. */
const NOT_OFFERED =
  'No process says that it offers this method. Either none does: check the scope, and that its server runs on ' +
  'this bus. Or that server is frozen or computing without a pause, and cannot say so: allow a longer timeout.';

const serverOf = (method: string): string => method.replace(/[^/]+\/$/, '');

/** The scope of each method on the bus, with the process that offers it. It returns early once it has `wanted`. */
async function surveyMethods(bus: Bus, wanted: string): Promise<Map<string, string>> {
  const { Hello } = await import('../../payload/generated/messages.js');
  const methods = new Map<string, string>();
  const found = new AbortController();
  const listener = await bus.listen(
    PARTICIPANTS_SCOPE,
    ({ data: { kind, scope, process, host } }) => {
      if (kind === 'local-method') methods.set(scope, `process ${process.id} on ${host.hostname}`);
      if (methods.has(wanted)) found.abort();
    },
    { type: Hello },
  );
  new Sender(bus.router).post(PARTICIPANTS_SCOPE, 'void', NO_BYTES, { method: SURVEY });
  await delay(SURVEY_MS, found.signal);
  await listener.close();
  return methods;
}

/** The timeout, worded for a method that is offered but busy, for a misspelt one, or for no server at all. */
async function explainTimeout(
  bus: Bus,
  error: TimeoutError,
  begunBy: string | undefined,
): Promise<TimeoutError> {
  const { scope, milliseconds } = error;
  if (error.busy || !bus.connected) return error;
  if (begunBy) return new TimeoutError(scope, milliseconds, { busy: `${begunBy} has begun it` });
  const methods = await surveyMethods(bus, scope);
  const owner = methods.get(scope);
  if (owner) return new TimeoutError(scope, milliseconds, { busy: `${owner} offers it` });
  const server = serverOf(scope);
  const others = [...methods.keys()]
    .filter((other) => serverOf(other) === server)
    .map((other) => other.slice(server.length, -1))
    .sort();
  const absent =
    others.length > 0 ? `${server} has no such method. Use one of: ${others.join(', ')}.` : NOT_OFFERED;
  return new TimeoutError(scope, milliseconds, { absent });
}

/** Makes the call, which must pass the user infos on. If it times out, the error says why. */
export async function withTimeoutExplained<Result>(
  bus: Bus,
  call: (userInfos: Record<string, string>) => Promise<Result>,
): Promise<Result> {
  const id = randomUuid();
  let begunBy: string | undefined;
  const receipts = {
    scope: `${RECEIPTS_SCOPE}${id}/`,
    deliver(frame: Frame): void {
      begunBy = decodeUtf8(payloadOf(frame));
    },
  };
  // The request follows on the same connection, so it need not wait for this.
  bus.router.subscribe(receipts).catch(() => {});
  try {
    return await call({ [RECEIPT_KEY]: id });
  } catch (error) {
    throw error instanceof TimeoutError ? await explainTimeout(bus, error, begunBy) : error;
  } finally {
    bus.router.unsubscribe(receipts);
  }
}
