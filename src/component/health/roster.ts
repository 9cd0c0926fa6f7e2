import { hostname } from 'node:os';
import { processHasEnded } from '../../files/atomic.js';
import type { Health } from '../../payload/generated/messages.js';
import { hideSecrets } from '../../transport/secrets.js';

/** A component sends a heartbeat this often. */
export const BEAT_MS = 2000;
const SILENT_MS = 3 * BEAT_MS;
/** Bounds the memory that a long life, or peers, can make a watcher use. */
const MAX_RUNS = 256;
const MAX_TEXT = 1000;

export const BUS_AWAY = 'The bus is away. Check its server and the network.';
export const NOBODY_NAMES = 'No component names sounds. Start "rsb hear" or "rsb run recognizer".';

interface Entry {
  health: Health;
  /** Milliseconds since it was last heard from, and since it started. */
  silence: number;
  age: number;
  /** The part of its silence in which this process was listening. */
  waited: number;
  /** False while only others have told of it. */
  heard: boolean;
}

export const isLive = ({ state }: Health): boolean => state === 'well' || state === 'unwell';

/** One line of bounded length, without a password: it goes to everybody on the bus. */
export const asProblem = (text: string): string =>
  hideSecrets(text.slice(0, 4 * MAX_TEXT))
    .replace(/([^\s.:!?])\n(?=[A-Z])/g, '$1. ')
    .replace(/\s*\n\s*/g, ' ')
    .slice(0, MAX_TEXT);

/** What is said of a component that can say nothing itself. */
export function absent(health: Health, state: 'silent' | 'gone', cause: string): Health {
  const remedy =
    state === 'silent'
      ? 'Restart it, or check its machine and the network.'
      : `Start it, or if it is not needed, run "rsb health --forget ${health.name}".`;
  const problem = `${asProblem(cause)} ${remedy}`;
  return { ...health, state, ok: false, problem, problems: [{ check: state, text: problem }], measures: [] };
}

const hasEnded = ({ host, pid }: Health): boolean => host === hostname() && pid > 0 && processHasEnded(pid);

/** Whether a run began after a namesake was last heard, give or take the delay of a heartbeat. */
const succeeds = (run: Entry, earlier: Entry): boolean =>
  run.age < earlier.silence + (isLive(run.health) && !isLive(earlier.health) ? SILENT_MS : 0);

/** Why no sound would be named now, or undefined if sounds would be. */
export function deafness(components: readonly Health[]): string | undefined {
  const hearing = components.filter(({ hearing, state }) => hearing && state !== 'done');
  // A fault of the microphone shows in the recognizer too, but the microphone knows the cause.
  const [worst] = hearing.filter(({ ok }) => !ok).sort((a, b) => a.hearing.localeCompare(b.hearing));
  if (worst) return `${worst.name}: ${worst.problem}`;
  if (hearing.some(({ hearing }) => hearing === 'names')) return undefined;
  return NOBODY_NAMES;
}

/** The components that have been seen on a bus. It has no clock of its own. */
export class Roster {
  readonly #runs = new Map<string, Entry>();

  /** By name. */
  get components(): Health[] {
    return this.told.filter(({ state }) => state !== 'done').sort((a, b) => a.name.localeCompare(b.name));
  }

  /** As it is told to a newcomer. */
  get told(): Health[] {
    return Array.from(this.#runs.values(), ({ health, silence, age }) => ({
      ...health,
      uptime: age / 1000,
      silence: silence / 1000,
    }));
  }

  /** Whether each component that others have told of has been heard from, or is known to be missing. */
  get confirmed(): boolean {
    return [...this.#runs.values()].every(({ heard, health }) => heard || !isLive(health));
  }

  /** Takes what a component says of itself or, without `heard`, what another says of it. */
  take(health: Health, heard = true): void {
    const known = this.#runs.get(health.run);
    if (!heard && known && (known.heard || !isLive(known.health) || isLive(health))) return;
    const silence = heard ? 0 : health.silence * 1000;
    const entry = { health, heard, silence, waited: silence, age: health.uptime * 1000 };
    for (const [run, other] of this.#runs) {
      if (run === health.run || other.health.name !== health.name) continue;
      if (!heard && succeeds(other, entry)) return;
      if (succeeds(entry, other)) this.#runs.delete(run);
      // Stopping one of several is no loss.
      else if (heard && !isLive(health) && isLive(other.health)) entry.health = { ...health, state: 'done' };
    }
    if (!known && this.#runs.size >= MAX_RUNS) this.#makeRoom();
    this.#runs.set(health.run, entry);
  }

  /** Lets time pass, in `listening` of which heartbeats would have arrived. Returns those that are newly missed. */
  wait(milliseconds: number, listening = milliseconds): Health[] {
    const missed: Health[] = [];
    for (const entry of this.#runs.values()) {
      const before = entry.health;
      entry.age += milliseconds;
      entry.silence += milliseconds;
      entry.waited += listening;
      if (before.state === 'gone' || before.state === 'done') continue;
      // Containers may share a host name but no process ids, so the heartbeat must be overdue as well.
      if (entry.waited > 2 * BEAT_MS && hasEnded(before))
        entry.health = absent(before, 'gone', 'It has gone: its process was killed or crashed.');
      else if (entry.waited > SILENT_MS && isLive(before))
        entry.health = absent(before, 'silent', 'It does not answer: it is frozen, or cut off from the bus.');
      if (entry.health !== before) missed.push(entry.health);
    }
    return missed;
  }

  /** No longer misses the components of this name. */
  forget(name: string): void {
    for (const entry of this.#runs.values()) {
      if (entry.health.name === name && !isLive(entry.health))
        entry.health = { ...entry.health, state: 'done' };
    }
  }

  #makeRoom(): void {
    const oldestFirst = [...this.#runs].sort(([, a], [, b]) => b.silence - a.silence);
    const [run] = oldestFirst.find(([, { health }]) => health.state === 'done') ?? oldestFirst[0];
    this.#runs.delete(run);
  }
}
