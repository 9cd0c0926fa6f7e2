import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';

/** A string is run by `sh`; a list is a program and its arguments, with no shell between. */
export type CommandLine = string | readonly string[];
export type Environment = Readonly<Record<string, string>>;

/** What shows that a component works. `exit` is for a step that must finish before the next level. */
export type Readiness =
  { command: CommandLine; vdemo?: true } | { port: number } | { status: string } | 'exit';

export const RESTART_POLICIES = ['never', 'on-failure', 'always', 'ask'] as const;

/** Durations are milliseconds. */
export interface PlannedComponent {
  name: string;
  command: CommandLine;
  /** An ssh destination; empty for this machine. */
  host: string;
  /** The working folder; empty for the plan's, or on another host for the home folder. */
  cwd: string;
  env: Environment;
  level: number;
  groups: readonly string[];
  tab: string;
  /** Whether starting ALL or a group includes it. */
  auto: boolean;
  ready?: Readiness;
  /** From the start to the first check. */
  delay: number;
  /** The time allowed to become ready; `Infinity` waits for ever. */
  wait: number;
  /** Between checks once it is ready. */
  interval: number;
  /** Whether finishing with status 0 counts as becoming ready, even if its check does not pass. */
  mayFinish: boolean;
  restart: (typeof RESTART_POLICIES)[number];
  /** For how long it may be unwell or unresponsive before it is ended as if it had crashed. */
  watchdog?: number;
  /** Whether the system ends when this component ends by itself. */
  quit: boolean;
  /** Run before any signal is sent. */
  stop?: CommandLine;
  /** From SIGINT to SIGTERM. */
  grace: number;
  afterStop?: CommandLine;
  /** Whether to keep a long log rather than a short one. */
  log: boolean;
  /** Where the long log goes, if not to the state folder. */
  logFile?: string;
  /** For a vdemo component, what its command line stands for. */
  origin?: { script: string; title: string; args: readonly string[]; env: Environment };
  /** Whether it listens on the bus's port, which the launcher must then leave free. */
  servesBus: boolean;
  /** Further names that select it. */
  aliases: readonly string[];
  /** Names its records on its host. */
  key: string;
}

export interface Plan {
  name: string;
  /** Launchers of one file share their state. */
  file?: string;
  folder: string;
  /** The URI of the bus, for the launcher and its components; empty to leave it to the configuration. */
  bus: string;
  /** For every component, and for the launcher's own bus configuration. */
  env: Environment;
  /** Whether `rsb launch` starts everything unless told otherwise. */
  auto: boolean;
  components: readonly PlannedComponent[];
  warnings: readonly string[];
}

export type ComponentEntry = Pick<PlannedComponent, 'name' | 'command'> & Partial<PlannedComponent>;
export type PlanDefinition = Pick<Plan, 'name'> &
  Partial<Omit<Plan, 'components'>> & { components: readonly ComponentEntry[] };

export const ALL = 'ALL';
const MAX_COMPONENTS = 1000;

const SERVES_BUS =
  /\brsb[\w.-]{0,64}["']?\s+server\b|\bserver=(?:1|true)\b|_SOCKET_SERVER=["']?(?:1|true)\b/i;

/** Whether shell text looks as if it starts a bus server. */
export const startsBusServer = (text: string): boolean => SERVES_BUS.test(text);

/** The ssh destination that `host` names, or '' for this machine. */
export function destinationOf(host: string): string {
  if (/^-|[\s\p{Cc}]/u.test(host)) {
    throw new InputError(`"${host}" is not a host. Write HOST, USER@HOST or ssh://USER@HOST:PORT.`);
  }
  const own = hostname().toLowerCase();
  return ['localhost', own, own.split('.')[0]].includes(host.toLowerCase()) ? '' : host;
}

const withoutUndefined = <Fields extends object>(fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;

export function planComponent(definition: ComponentEntry): PlannedComponent {
  const { name, command, ready, env = {}, host = '' } = definition;
  if (/^\.*$|\p{Cc}/u.test(name) || name === ALL) {
    throw new InputError(`A component cannot be named "${name}". Choose another name.`);
  }
  const assignments = Object.entries(env).map((pair) => pair.join('='));
  return {
    cwd: '',
    env,
    level: 0,
    groups: [],
    tab: '',
    auto: true,
    delay: ready ? 0 : 200,
    wait: ready === 'exit' ? Infinity : 30_000,
    interval: 2000,
    mayFinish: true,
    restart: definition.watchdog ? 'on-failure' : 'never',
    quit: false,
    grace: 3000,
    log: false,
    servesBus: startsBusServer([...assignments, command].flat().join(' ')),
    aliases: [],
    key: name,
    ...withoutUndefined(definition),
    host: destinationOf(host),
  };
}

/** Fills in the defaults. */
export function definePlan(definition: PlanDefinition): Plan {
  const components = definition.components.map(planComponent);
  if (components.length > MAX_COMPONENTS) {
    throw new InputError(`${definition.name} has more than ${MAX_COMPONENTS} components. Split it.`);
  }
  const names = new Set<string>();
  for (const { name } of components) {
    if (names.has(name)) throw new InputError(`Two components are named "${name}". Rename one.`);
    names.add(name);
  }
  return {
    bus: '',
    env: {},
    auto: true,
    warnings: [],
    ...withoutUndefined(definition),
    folder: resolve(definition.folder ?? '.'),
    components,
  };
}

interface Selection {
  components: PlannedComponent[];
  /** False for ALL and for a group. */
  byName: boolean;
}

/** The components that a name, a group, an alias or ALL stands for, tried in that order. */
export function select(components: readonly PlannedComponent[], target: string): Selection {
  const named = components.filter(({ name }) => name === target);
  if (named.length > 0) return { components: named, byName: true };
  const lower = target.toLowerCase();
  const group = components.filter(({ groups }) => groups.some((name) => name.toLowerCase() === lower));
  if (group.length > 0 && target !== ALL) return { components: group, byName: false };
  const aliased = components.filter(({ aliases }) => aliases.includes(target));
  if (aliased.length > 0 && target !== ALL) return { components: aliased, byName: true };
  if (lower === ALL.toLowerCase()) return { components: [...components], byName: false };

  const known = new Set([
    ...components.map(({ name }) => name),
    ...components.flatMap(({ groups }) => groups),
  ]);
  throw new InputError(
    `There is no component or group "${target.slice(0, 100)}". Use ${ALL} or one of: ${[...known].join(', ')}.`,
  );
}
