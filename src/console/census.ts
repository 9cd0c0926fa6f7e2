import type { Bus } from '../bus/bus.js';
import type { ObservedHost, ObservedProcess } from '../bus/introspection/model.js';
import { type Introspection, introspect } from '../bus/introspection/observer.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import type { Member, Overview, Teacher } from './protocol.js';

export const MAX_MEMBERS = 5000;
const MAX_NAME_LENGTH = 80;
const MAX_WARNING_LENGTH = 400;

function nameOf({ displayName, programName, arguments: words }: ObservedProcess): string {
  const program = /[\\/]cli[\\/]main\.js$/.test(programName) ? 'rsb' : programName.replace(/.*[\\/]/, '');
  const firstOption = words.findIndex((word) => !/^\w[\w-]*$/.test(word));
  const command = [program, ...words.slice(0, firstOption < 0 ? undefined : firstOption)].join(' ');
  return (displayName ?? command).slice(0, MAX_NAME_LENGTH);
}

const scopesOf = ({ participants }: ObservedProcess, ...kinds: string[]): string[] =>
  participants.filter(({ kind }) => kinds.includes(kind)).map(({ scope }) => scope);

/** The scopes of a process's servers that have all these methods. */
function serversWith(process: ObservedProcess, ...names: string[]): string[] {
  const methods = new Set(scopesOf(process, 'local-method'));
  return scopesOf(process, 'local-server').filter((scope) =>
    names.every((name) => methods.has(`${scope}${name}/`)),
  );
}

function teachersIn(process: ObservedProcess): Teacher[] {
  return serversWith(process, 'learn', 'labels').map((scope) => ({
    scope,
    informers: process.participants.filter(({ kind }) => kind === 'informer').map(({ id }) => id),
    inputs: scopesOf(process, 'listener', 'reader'),
    tunable: serversWith(process, 'ignore', 'sensitivity').includes(scope),
  }));
}

const distinct = (scopes: string[]): string[] => [...new Set(scopes)].sort();

/** Who is on the bus, as the page needs to know it. */
export class Census {
  readonly #opening: Promise<Introspection | undefined>;
  #introspection: Introspection | undefined;

  constructor(bus: Bus) {
    // A busy robot may take longer than the default to answer. Only closing the bus rejects this.
    this.#opening = introspect(bus, { responseTimeout: 1000 }).then(
      (introspection) => (this.#introspection = introspection),
      () => undefined,
    );
  }

  services(): Pick<Overview, 'surveyed' | 'audioScopes' | 'teachers' | 'launchers' | 'histories' | 'rules'> {
    const processes = this.#hosts
      .flatMap((host) => host.processes)
      .filter(({ state }) => state !== 'crashed');
    const audio = processes
      .flatMap(({ participants }) => participants)
      // The original implementations announce the type by its name in their own language.
      .filter(({ kind, type }) => kind === 'informer' && /SoundChunk\W*$/.test(type ?? ''));
    const controls = processes.flatMap((process) => serversWith(process, 'list', 'start', 'stop', 'log'));
    return {
      surveyed: this.#introspection !== undefined,
      audioScopes: distinct(audio.map(({ scope }) => scope)),
      teachers: processes.flatMap(teachersIn),
      histories: distinct(
        processes.flatMap((process) => serversWith(process, 'sounds', 'counts', 'summary')),
      ),
      rules: distinct(processes.flatMap((process) => serversWith(process, 'rules', 'test'))),
      launchers: distinct(controls.flatMap((scope) => /^(.*\/)control\/$/.exec(scope)?.[1] ?? [])),
    };
  }

  members(): Member[] {
    const members = this.#hosts.flatMap(({ hostname, processes }) =>
      processes.flatMap((process) => {
        const place = hostname === 'browser' ? hostname : `${hostname}, pid ${process.id}`;
        const owner = {
          process: nameOf(process),
          place: place.slice(0, MAX_NAME_LENGTH),
          responsive: process.state === 'running',
        };
        return process.participants
          .filter(({ scope }) => !isWithin(scope, RESERVED_SCOPE))
          .map(({ id, kind, scope, type = '', warning }) => ({
            id,
            kind,
            scope,
            type,
            // One that has died is listed a while longer, but holds nobody up.
            warning: process.state === 'crashed' ? undefined : warning?.slice(0, MAX_WARNING_LENGTH),
            ...owner,
          }));
      }),
    );
    return members.slice(0, MAX_MEMBERS);
  }

  async close(): Promise<void> {
    await (await this.#opening)?.close();
  }

  get #hosts(): readonly ObservedHost[] {
    return this.#introspection?.hosts ?? [];
  }
}
