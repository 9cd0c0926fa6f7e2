// Histories on one bus tell each other whose sounds they store, so that no two claim the same for different robots.
import type { ComponentContext } from '../component/types.js';
import { InputError } from '../errors.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { delay } from '../schedule.js';

const SCOPE = `${RESERVED_SCOPE}history/claim/`;
/** How long a starting history waits for the others' claims. One that comes later still stops it. */
const ANSWER_MS = 250;

interface Claim {
  robot: string;
  scope: string;
  /** Whether `--robot` gave the name. */
  named: boolean;
  /** The name of a database on a server, whose host may be spelt in many ways. */
  shared?: string;
}

const clash = (a: Claim, b: Claim): boolean =>
  a.robot !== b.robot &&
  (isWithin(a.scope, b.scope) || isWithin(b.scope, a.scope)) &&
  ((a.named && b.named) || (a.shared !== undefined && a.shared === b.shared));

export interface Neighbours {
  /** Whether that robot has had a history on this bus. */
  has(robot: string): boolean;
  /** Whether the scope is the branch of another robot that has. */
  owns(scope: string): boolean;
  /** Rejects if an older history claims these sounds for another robot. */
  readonly refused: Promise<never>;
}

export async function meetNeighbours(
  { bus: connect, log }: ComponentContext,
  own: Claim,
): Promise<Neighbours> {
  const others = new Set<string>();
  const rivals = new Set<string>();
  let refuse: (error: Error) => void;
  const refused = new Promise<never>((_, reject) => {
    refuse = reject;
  });
  const neighbours = {
    has: (robot: string) => others.has(robot),
    owns: (scope: string) =>
      [...rivals].some((robot) => scope.slice(own.scope.length - 1).includes(`/${robot}/`)),
    refused,
  };
  if (!own.named && own.shared === undefined) return neighbours;

  const bus = await connect();
  const claims = await bus.informer(SCOPE, { retain: true });
  const since = Date.now();
  const onClaim = ({ data }: { data: unknown }): void => {
    const other = JSON.parse(String(data)) as Claim & { since: number };
    others.add(other.robot);
    if (!clash(own, other)) return;
    rivals.add(other.robot);
    const message =
      `The histories of "${other.robot}" and "${own.robot}" both listen on ${own.scope} of one bus, so each would store the other’s sounds as its own. ` +
      'Give each its robot’s branch, as in "-i /nao/audition/soundevent/robot7", or run one history for all.';
    if (other.since <= since) refuse(new InputError(message));
    else log.warn({ code: 'INVALID_INPUT' }, message);
  };
  await bus.listen(SCOPE, onClaim, { retained: true });
  await Promise.race([
    claims.publish(JSON.stringify({ ...own, since })).then(() => delay(ANSWER_MS)),
    refused,
  ]);
  return neighbours;
}
