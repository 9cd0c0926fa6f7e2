// One process of the fault scenario. It publishes, listens and calls, and checks all that it gets.
import { type BusEvent, connect, type Informer, TimeoutError } from '../../../src/index.js';
import { delay } from '../../../src/schedule.js';

export interface Account {
  handled: number;
  lost: number;
  dropped: number;
  retained: number;
  calls: number;
  peakMegabytes: number;
}

export type Report = { ready: true } | { violation: string } | { account: Account };

const [uri, ...numbers] = process.argv.slice(2);
const [index, count] = numbers.map(Number);
const SIZES = [16, 16, 16, 200, 5000, 5000, 40_000, 300_000];

const tell = (report: Report): void => void process.send?.(report);
function check(holds: boolean, violation: string): void {
  if (!holds) tell({ violation: `member ${index}: ${violation}` });
}

const EXPECTED_FAULTS = ['CONNECTION_FAILED', 'EVENTS_LOST', 'HELD_UP', 'SLOW_CONSUMER'];
const bus = await connect(uri, {
  onError: ({ code, message }) => check(EXPECTED_FAULTS.includes(code), message),
});
const account: Account = { handled: 0, lost: 0, dropped: 0, retained: 0, calls: 0, peakMegabytes: 0 };
let running = true;

/** Every byte follows from the event's number, so that any damage shows. */
const payloadFor = (number: number): Buffer => Buffer.alloc(SIZES[number % SIZES.length], 1 + (number % 251));

function orderCheck(where: string): (event: BusEvent) => void {
  const newest = new Map<string, number>();
  return ({ senderId, sequenceNumber, scope, data, method }) => {
    const before = newest.get(senderId) ?? -1;
    check(sequenceNumber > before, `${where} got ${sequenceNumber} after ${before} on ${scope}`);
    newest.set(senderId, sequenceNumber);
    if (method === undefined)
      check(
        payloadFor(sequenceNumber).equals(data as Uint8Array),
        `${where} got a wrong payload on ${scope}`,
      );
  };
}

const spans = new Map<string, [first: number, last: number]>();
const ended = new Set<string>();
function noteArrival({ senderId, sequenceNumber, scope, method }: BusEvent): boolean {
  spans.set(senderId, [spans.get(senderId)?.[0] ?? sequenceNumber, sequenceNumber]);
  if (method === 'LAST') ended.add(scope);
  return true;
}

const others = Array.from({ length: count }, (_, other) => other).filter((other) => other !== index);
const listeners = await Promise.all(
  others.map((other) => {
    const inOrder = orderCheck('a listener');
    const handle = (event: BusEvent): unknown => {
      inOrder(event);
      account.handled++;
      // The first member is the slow one.
      return index === 0 && running ? delay(8) : undefined;
    };
    return bus.listen(`/faults/${other}`, handle, { filters: [noteArrival], queue: { size: 50 } });
  }),
);

const served = new Set<string>();
await bus.serve(`/calls/${index}`, {
  echo(argument: string) {
    check(!served.has(argument), `the call ${argument} ran twice`);
    served.add(argument);
    return argument;
  },
});

async function publish(informer: Informer, pause: number): Promise<void> {
  for (let number = 0; running; number++) {
    await informer.publish(payloadFor(number));
    if (number % 4 === 0) await delay(pause);
  }
  // Until it is heard, as the last fault may not have shown yet.
  for (; ; await delay(200)) await informer.publish(undefined, { method: 'LAST' });
}

async function call(other: number): Promise<void> {
  const remote = await bus.remote(`/calls/${other}`);
  for (let number = 0; running; number++) {
    const argument = `${process.pid}-${number}`;
    const answer = await remote.call('echo', argument, { timeout: 500 }).catch((error: Error) => error);
    check(answer === argument || answer instanceof TimeoutError, `a call gave ${answer}`);
    if (answer === argument) account.calls++;
    await delay(20);
  }
}

async function joinLate(other: number): Promise<void> {
  while (running) {
    const inOrder = orderCheck('a late listener');
    const handle = (event: BusEvent): void => {
      inOrder(event);
      if (event.retained) account.retained++;
    };
    const listener = await bus.listen(`/faults/${other}/retained`, handle, { retained: true });
    await delay(150);
    await listener.close();
  }
}

async function finish(): Promise<void> {
  running = false;
  while (ended.size < 3 * others.length || listeners.some(({ pending }) => pending > 0)) await delay(20);
  for (const { lost, dropped } of listeners) {
    account.lost += lost;
    account.dropped += dropped;
  }
  const published = [...spans.values()].reduce((sum, [first, last]) => sum + last - first + 1, 0);
  const { handled, lost, dropped } = account;
  check(
    handled + lost + dropped === published,
    `${handled} + ${lost} lost + ${dropped} dropped is not ${published}`,
  );
  tell({ account });
}

const own = `/faults/${index}`;
void publish(await bus.informer(`${own}/ordinary`), 20);
void publish(await bus.informer(`${own}/live`, { live: true }), 20);
void publish(await bus.informer(`${own}/retained`, { retain: true }), 200);
for (const other of others) void Promise.all([call(other), joinLate(other)]);
setInterval(() => {
  account.peakMegabytes = Math.max(account.peakMegabytes, process.memoryUsage.rss() / 2 ** 20);
}, 100);
process.on('message', finish).on('disconnect', () => process.exit());
tell({ ready: true });
