import { formatUuid } from '../../event/uuid.js';
import { groupBy } from '../../group-by.js';
import type { Hello } from '../../payload/generated/messages.js';
import { hideSecretArguments, hideSecrets } from '../../transport/secrets.js';
import { ProcessHealth, type ProcessState } from './health.js';

/** An informer, listener, server or other participant, as it announced itself. */
export interface ObservedParticipant {
  /** Its UUID. For an informer it is the `senderId` of its events. */
  readonly id: string;
  /** Such as `informer`, `listener`, `reader`, `local-server`, `local-method` or `remote-server`. */
  readonly kind: string;
  /** Where it publishes, listens, serves or calls. */
  readonly scope: string;
  /** The id of the participant that this one is part of. */
  readonly parent: string | undefined;
  /** Its wire schema, if it has a fixed one. */
  readonly type: string | undefined;
  /** The URLs of its transports, with secrets hidden. */
  readonly transports: readonly string[];
  /** Set while it is a slow listener, or an informer that one holds up. */
  readonly warning: string | undefined;
}

/** A process that has announced a participant. A fact that it does not announce is undefined. */
export interface ObservedProcess {
  /** The process id on its host. */
  readonly id: string;
  /** The name of its program. */
  readonly programName: string;
  /** Its command line, with secrets hidden. */
  readonly arguments: readonly string[];
  /** A name that it chose for people to read. */
  readonly displayName: string | undefined;
  /** The user that it runs as. */
  readonly user: string | undefined;
  /** The version of its RSB implementation. */
  readonly rsbVersion: string | undefined;
  /** Microseconds since the Unix epoch, on its own clock. */
  readonly startTime: number;
  /**
   * `running`, `unresponsive` or `crashed`. One that was only frozen or cut off is `running` again when it
   * answers.
   */
  readonly state: ProcessState;
  /** Milliseconds that its clock is ahead of ours. Undefined until it has answered. */
  readonly clockOffset: number | undefined;
  /** Milliseconds that an event takes one way. Undefined until it has answered. */
  readonly latency: number | undefined;
  /** By scope. */
  readonly participants: readonly ObservedParticipant[];
}

/** A machine with processes on the bus. A fact that they do not announce is undefined. */
export interface ObservedHost {
  /** The id that its processes announce for it. */
  readonly id: string;
  /** Its name, which need not be unique. */
  readonly hostname: string;
  /** The kind of processor. */
  readonly machineType: string | undefined;
  /** The processor's model. */
  readonly machineVersion: string | undefined;
  /** The operating system. */
  readonly softwareType: string | undefined;
  /** The version of the operating system. */
  readonly softwareVersion: string | undefined;
  /** Milliseconds that its clock is ahead of ours, by the process that answers quickest. */
  readonly clockOffset: number | undefined;
  /** Milliseconds one way to the process that answers quickest. */
  readonly latency: number | undefined;
  /** Oldest first. */
  readonly processes: readonly ObservedProcess[];
}

/** What is known of one process. */
export interface ProcessRecord {
  readonly key: string;
  readonly host: Hello['host'];
  readonly process: Hello['process'];
  readonly health: ProcessHealth;
  readonly participants: Map<string, { participant: ObservedParticipant; survey: number }>;
}

/** Bounds the memory that peers can make an observer use. */
const MAX_PARTICIPANTS = 100_000;

const byScope = (a: ObservedParticipant, b: ObservedParticipant): number =>
  a.scope.localeCompare(b.scope) || a.kind.localeCompare(b.kind);

const oldestFirst = (a: ObservedProcess, b: ObservedProcess): number => a.startTime - b.startTime;

const byHostname = (a: ObservedHost, b: ObservedHost): number => a.hostname.localeCompare(b.hostname);

/** The first of those with the least latency. Undefined if none has answered. */
function quickest<View extends ObservedHost | ObservedProcess>(views: readonly View[]): View | undefined {
  const measured = views.filter(({ latency }) => latency !== undefined);
  return measured.sort((a, b) => Number(a.latency) - Number(b.latency)).at(0);
}

function participantOf({ id, kind, scope, parent, type, transport, warning }: Hello): ObservedParticipant {
  return {
    id: formatUuid(id),
    kind,
    scope,
    parent: parent.length > 0 ? formatUuid(parent) : undefined,
    type: type || undefined,
    transports: transport.map(hideSecrets),
    warning: warning || undefined,
  };
}

function processOf({ process, health, participants }: ProcessRecord): ObservedProcess {
  return {
    id: process.id,
    programName: hideSecrets(process.programName),
    arguments: hideSecretArguments(process.commandlineArguments),
    displayName: process.displayName || undefined,
    user: process.executingUser || undefined,
    rsbVersion: process.rsbVersion || undefined,
    startTime: Number(process.startTime),
    state: health.state,
    clockOffset: health.clockOffset,
    latency: health.latency,
    participants: Array.from(participants.values(), ({ participant }) => participant).sort(byScope),
  };
}

function hostOf(records: ProcessRecord[]): ObservedHost {
  const [{ host }] = records;
  const processes = records.map(processOf).sort(oldestFirst);
  const nearest = quickest(processes);
  return {
    id: host.id,
    hostname: host.hostname,
    machineType: host.machineType || undefined,
    machineVersion: host.machineVersion || undefined,
    softwareType: host.softwareType || undefined,
    softwareVersion: host.softwareVersion || undefined,
    clockOffset: nearest?.clockOffset,
    latency: nearest?.latency,
    processes,
  };
}

/** The hosts, processes and participants that Hellos and Byes have told of. */
export class SystemModel {
  readonly #processes = new Map<string, ProcessRecord>();
  readonly #owners = new Map<string, ProcessRecord>();

  get processes(): ProcessRecord[] {
    return [...this.#processes.values()];
  }

  /** A copy that later changes do not touch. */
  hosts(): ObservedHost[] {
    // Containers of one image share a machine id, but not their name.
    return groups(this.processes, ({ host }) => JSON.stringify([host.hostname, host.id]))
      .map(hostOf)
      .sort(byHostname);
  }

  /** Notes a participant as seen during the given survey. Returns its process if the participant is new. */
  hello(hello: Hello, survey: number): ProcessRecord | undefined {
    const participant = participantOf(hello);
    const owner = this.#owners.get(participant.id);
    if (!owner && this.#owners.size >= MAX_PARTICIPANTS) return undefined;
    const record = owner ?? this.#recordOf(hello);
    record.participants.set(participant.id, { participant, survey });
    this.#owners.set(participant.id, record);
    return owner ? undefined : record;
  }

  /** A process goes with its last participant. Returns whether the participant was known. */
  bye(id: string): boolean {
    const record = this.#owners.get(id);
    if (!record) return false;
    this.#owners.delete(id);
    record.participants.delete(id);
    if (record.participants.size === 0) this.#processes.delete(record.key);
    return true;
  }

  /** Drops the participants of a process that were last seen before the given survey. */
  forget({ participants }: ProcessRecord, before: number): void {
    for (const [id, { survey }] of participants) if (survey < before) this.bye(id);
  }

  #recordOf({ host, process }: Hello): ProcessRecord {
    // The start time tells a process from an earlier one of the same id.
    const key = JSON.stringify([host.hostname, host.id, process.id, String(process.startTime)]);
    const record = this.#processes.get(key) ?? {
      key,
      host,
      process,
      health: new ProcessHealth(),
      participants: new Map(),
    };
    this.#processes.set(key, record);
    return record;
  }
}

const groups = <Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] => [
  ...groupBy(items, keyOf).values(),
];

const best = <View extends ObservedHost | ObservedProcess>(views: View[]): View =>
  quickest(views) ?? views[0];

function mergedProcess(views: ObservedProcess[]): ObservedProcess {
  const running = views.filter(({ state }) => state === 'running');
  const participants = groups(
    views.flatMap((view) => view.participants),
    ({ id }) => id,
  )
    .map(([participant]) => participant)
    .sort(byScope);
  return { ...best(running.length > 0 ? running : views), participants };
}

/** What several buses show, as if they were one. */
export function mergedHosts(hosts: readonly ObservedHost[]): ObservedHost[] {
  return groups(hosts, ({ hostname, id }) => `${hostname} ${id}`)
    .map((views) => ({
      ...best(views),
      processes: groups(
        views.flatMap((view) => view.processes),
        ({ id, startTime }) => `${id} ${startTime}`,
      )
        .map(mergedProcess)
        .sort(oldestFirst),
    }))
    .sort(byHostname);
}
