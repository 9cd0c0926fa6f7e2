// Which audio a segment or a SoundEvent came from.

import { isWithin } from '../../event/scope.js';
import { SCOPES } from '../../hearing/scopes.js';
import type { AudioStream, RecordedSound } from './survey.js';

/** The part of a scope that names the robot, if the scope is one of the pipeline's. */
function robotOf(scope: string): string | undefined {
  const outer = Object.values(SCOPES).find((pipeline) => isWithin(scope, pipeline));
  return outer && scope.slice(outer.length);
}

/** How many names two scopes share at their ends and, to break a tie, at their starts; −1 for two robots. */
function kinship(one: string, other: string): number {
  const robots = [robotOf(one), robotOf(other)];
  if (!robots.includes(undefined) && robots[0] !== robots[1]) return -1;
  const [a, b] = [one, other].map((scope) => scope.split('/').filter(Boolean));
  const shared = (x: string[], y: string[]): number =>
    [...x, undefined].findIndex((name, at) => name === undefined || name !== y[at]);
  return 1000 * shared(a.toReversed(), b.toReversed()) + shared(a, b);
}

/** The one among `scopes` that belongs with `scope`, unless none does or several do equally. */
export function closestScope(scope: string, scopes: Iterable<string>): string | undefined {
  const [best, second] = [...new Set(scopes)]
    .map((candidate) => ({ candidate, score: kinship(scope, candidate) }))
    .sort((a, b) => b.score - a.score);
  return best && best.score >= 0 && best.score !== second?.score ? best.candidate : undefined;
}

/** Goes by its causes, then by its scope, and among the senders on a scope by who was sending. */
export function originOf(
  { scope, causes, recorded }: RecordedSound,
  streams: readonly AudioStream[],
): AudioStream | undefined {
  const cited = streams.filter((stream) => causes.some(({ senderId }) => senderId === stream.senderId));
  const candidates = cited.length > 0 ? cited : streams;
  const scopes = candidates.map((stream) => stream.scope);
  const audioScope = cited.length === 1 ? scopes[0] : closestScope(scope, scopes);
  const onScope = candidates.filter((stream) => stream.scope === audioScope);
  return onScope.findLast(({ first }) => first <= recorded) ?? onScope[0];
}
