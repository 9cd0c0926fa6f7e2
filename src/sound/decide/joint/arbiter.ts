// Makes one list of sounds from two finders. The onset network knows best when a sound began, and parts sounds that
// crowd. The windows name what it misses, and follow what goes on after it has let go.
import type { Candidate, Finding } from '../../find/finder.js';
import type { WindowEvidence } from '../../find/windows/finder.js';

/** A candidate of either finder, with the name that it has so far. */
export type Claim = Candidate & { finding: Finding & { evidence: WindowEvidence } };

interface Entry {
  claim: Claim;
  /** The id under which its beginning was reported. */
  told?: string;
  /** Its end has been reported, or another stands for it. It stays a while, to explain what overlaps it. */
  isDone?: boolean;
}

/** Shares of a sound: others that cover the first explain it, and one that covers the second spoils it as an example. */
const [COVERED, MINGLED] = [0.3, 0.15];
/** Seconds: an overlap that is none, the error of the windows' times, and for how long a sound is remembered. */
const [TOUCH, SLACK, MEMORY] = [0.05, 1.5, 15];

const labelOf = ({ claim }: Entry): string | undefined => claim.finding.evidence.label;
const areAlike = (a: Entry, b: Entry): boolean => labelOf(a) === labelOf(b);
const hasEnded = ({ claim }: Entry): boolean => claim.finding.ended;
const confidenceOf = (entry: Entry): number =>
  entry.claim.finding.evidence.confidences[labelOf(entry) ?? ''] ?? 0;

export class Arbiter {
  /** By id. */
  readonly #onsets = new Map<string, Entry>();
  readonly #windows = new Map<string, Entry>();
  #reports: Claim[] = [];
  #now = 0;

  /** What is to be reported since the last call. */
  take(): Claim[] {
    return this.#reports.splice(0);
  }

  /** The latest word of the onset network on a sound. */
  onset(claim: Claim): void {
    const entry = { ...this.#onsets.get(claim.finding.id), claim };
    if (!claim.finding.ended) {
      const isOpen = (other: Entry): boolean => !hasEnded(other) && other.told !== undefined;
      const all = [...this.#onsets.values(), ...this.#windows.values()];
      if (!labelOf(entry) || all.some((other) => isOpen(other) && areAlike(entry, other))) return;
      this.#tell(entry);
    }
    this.#onsets.set(claim.finding.id, entry);
  }

  window(claim: Claim): void {
    this.#windows.set(claim.finding.id, { ...this.#windows.get(claim.finding.id), claim });
  }

  /** Decides what can be by the time `now`. The names of the sounds in `pending` may still change. */
  settle(now: number, pending: ReadonlyMap<string, unknown>): void {
    this.#now = now;
    const isSettled = (entry: Entry): boolean => hasEnded(entry) && !pending.has(entry.claim.finding.id);
    for (const entry of this.#onsets.values())
      if (isSettled(entry) && !entry.isDone) this.#settleOnset(entry);
    for (const entry of this.#windows.values()) if (!entry.isDone) this.#settleWindow(entry, isSettled);
    const needed = Math.min(now, ...[...this.#windows.values()].map(({ claim }) => claim.onset));
    for (const [id, { isDone }] of this.#windows) if (isDone) this.#windows.delete(id);
    for (const [id, { isDone, claim }] of this.#onsets)
      if (isDone && claim.offset < needed - MEMORY) this.#onsets.delete(id);
  }

  /** An open sound has lasted until now, as far as anyone knows. */
  #endOf(entry: Entry): number {
    return hasEnded(entry) ? entry.claim.offset : this.#now;
  }

  #overlap(a: Entry, b: Entry): number {
    return Math.min(this.#endOf(a), this.#endOf(b)) - Math.max(a.claim.onset, b.claim.onset);
  }

  /** The named ones that sound at the same time. Beside one without a name, all that have been reported count. */
  #beside(entry: Entry, among: Map<string, Entry>): Entry[] {
    const counts = (other: Entry): boolean => Boolean(labelOf(other) ?? (!labelOf(entry) && other.told));
    return [...among.values()].filter(
      (other) => other !== entry && counts(other) && this.#overlap(entry, other) > TOUCH,
    );
  }

  /** The network may find a second onset within one sound. */
  #isRepeat(entry: Entry): boolean {
    function outranks(other: Entry): boolean {
      // The name of an open sound is only its early one.
      if (!hasEnded(other)) return !entry.told && other.claim.onset < entry.claim.onset;
      return (
        other.isDone ||
        (!other.told === !entry.told ? confidenceOf(other) > confidenceOf(entry) : !entry.told)
      );
    }
    return this.#beside(entry, this.#onsets).some((other) => areAlike(entry, other) && outranks(other));
  }

  #settleOnset(entry: Entry): void {
    const window = this.#beside(entry, this.#windows).find((other) => areAlike(entry, other));
    const isWithin = window !== undefined && entry.claim.onset > window.claim.onset + SLACK;
    if (!labelOf(entry) || this.#isRepeat(entry) || (isWithin && window.told && !entry.told))
      this.#withdraw(entry);
    else if (window) this.#join(entry, window, isWithin);
    else this.#end(entry);
  }

  /** Both finders heard one sound. It has the network's onset, and lasts as long as either hears it. */
  #join(entry: Entry, window: Entry, isWithin: boolean): void {
    if (!entry.told) [entry.told, window.told] = [window.told, undefined];
    const follows = (other: Entry): boolean =>
      areAlike(entry, other) && other.claim.onset > entry.claim.onset;
    const isLast = !window.told && !this.#beside(window, this.#onsets).some(follows);
    const { sound, start, offset, finding } = entry.claim;
    const goesOn = window.claim.offset > offset + SLACK || offset > start + sound.samples.length / sound.rate;
    if (isLast && hasEnded(window) && goesOn) {
      const loudness = isWithin ? undefined : window.claim.finding.loudness;
      entry.claim = {
        ...entry.claim,
        offset: Math.max(offset, window.claim.offset),
        finding: { ...finding, loudness },
      };
    }
    if (isLast && !hasEnded(window)) this.#tell(entry);
    else this.#end(entry);
  }

  #settleWindow(entry: Entry, isSettled: (onset: Entry) => boolean): void {
    const onsets = this.#beside(entry, this.#onsets);
    // An early name may yet be withdrawn, so a named sound that nobody waits for is kept until that is known.
    const canWait = labelOf(entry) !== undefined && !entry.told;
    if (hasEnded(entry) && onsets.some((onset) => (canWait || hasEnded(onset)) && !isSettled(onset))) return;
    const covered = onsets.reduce((total, onset) => total + this.#overlap(entry, onset), 0);
    const isExplained =
      (!entry.told && onsets.some((onset) => areAlike(entry, onset))) ||
      covered > COVERED * (this.#endOf(entry) - entry.claim.onset);
    if (!isExplained) this.#tell(entry);
    if (!hasEnded(entry)) return;
    if (isExplained) this.#withdraw(entry);
    else this.#end(entry);
  }

  #tell(entry: Entry): void {
    if (entry.told || !labelOf(entry)) return;
    entry.told = entry.claim.finding.id;
    this.#reports.push({ ...entry.claim, finding: { ...entry.claim.finding, ended: false } });
  }

  #end(entry: Entry): void {
    this.#tell(entry);
    const { claim, told = claim.finding.id } = entry;
    const other = this.#beside(entry, this.#onsets).find(
      (other) =>
        !areAlike(entry, other) && this.#overlap(entry, other) > MINGLED * (claim.offset - claim.onset),
    );
    const evidence = { ...claim.finding.evidence, ...(other && { overlaps: labelOf(other) }) };
    this.#reports.push({ ...claim, finding: { ...claim.finding, id: told, endDelay: 0, evidence } });
    entry.isDone = true;
  }

  /** A beginning that was reported needs its end, if without a name. */
  #withdraw(entry: Entry): void {
    const { finding } = entry.claim;
    entry.claim = {
      ...entry.claim,
      finding: { ...finding, evidence: { ...finding.evidence, label: undefined } },
    };
    if (entry.told) this.#end(entry);
    entry.isDone = true;
  }
}
