import { basename, dirname, extname, resolve } from 'node:path';
import { A_SWITCH, type Kind, oneOf } from '../../checks.js';
import { parseScope } from '../../event/scope.js';
import { YamlField } from '../../files/yaml-field.js';
import { parseUri } from '../../transport/uri.js';
import {
  ALL,
  type ComponentEntry,
  definePlan,
  destinationOf,
  type Environment,
  type Plan,
  type PlannedComponent,
  RESTART_POLICIES,
  type Readiness,
} from '../plan.js';
import { ValueReader } from './value-reader.js';

const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,63}$/u;
const { expected, read: policyNamed } = oneOf(RESTART_POLICIES);
const A_POLICY: Kind<PlannedComponent['restart']> = {
  expected,
  read(value) {
    const wanted = A_SWITCH.read(value);
    return wanted === undefined ? policyNamed(value) : wanted ? 'on-failure' : 'never';
  },
};

function checkedName(name: string, field: YamlField): string {
  if (NAME.test(name) && name !== ALL) return name;
  throw field.error(`"${name}" cannot be a name. Use up to 64 letters, digits, _, . and -, and not ${ALL}.`);
}

function readiness(field: YamlField, name: string, values: ValueReader): Readiness {
  const status = (scope: string): Readiness => ({ status: field.locating(() => parseScope(scope)) });
  const entries = field.isMap ? [...field.entries(['command', 'port', 'status'])] : [];
  if (entries.length === 1) {
    const [[kind, value]] = entries;
    if (kind === 'command') return { command: values.command(value) };
    return kind === 'port' ? { port: values.integer(value, 1, 65_535) } : status(values.text(value));
  }
  const word = field.isMap || field.isList ? '' : values.text(field).toLowerCase();
  if (word === 'status') return status(`/${name}/control/`);
  if (word === 'exit') return word;
  throw field.error(
    '"ready" must be one of: status, exit, {status: SCOPE}, {port: NUMBER}, {command: COMMAND}.',
  );
}

type Setting = (field: YamlField, values: ValueReader, name: string) => Partial<PlannedComponent>;

const SETTINGS: Record<string, Setting> = {
  command: (field, values) => ({ command: values.command(field) }),
  level: (field, values) => ({ level: values.integer(field, -1e6, 1e6) }),
  ready: (field, values, name) => ({ ready: readiness(field, name, values) }),
  wait: (field, values) => ({ wait: values.duration(field) || Infinity }),
  delay: (field, values) => ({ delay: values.duration(field) }),
  interval: (field, values) => ({ interval: Math.max(values.duration(field), 50) }),
  restart: (field, values) => ({ restart: values.read(field, A_POLICY) }),
  watchdog: (field, values) => ({ watchdog: values.duration(field) || undefined }),
  quit: (field, values) => ({ quit: values.boolean(field) }),
  auto: (field, values) => ({ auto: values.boolean(field) }),
  groups: (field, values) => ({ groups: field.items().map((item) => checkedName(values.text(item), item)) }),
  tab: (field, values) => ({ tab: values.text(field) }),
  host: (field, values) => {
    const host = values.text(field);
    return { host: field.locating(() => destinationOf(host)) };
  },
  cwd: (field, values) => ({ cwd: values.text(field) }),
  env: (field, values) => ({ env: values.environment(field) }),
  stop: (field, values) => ({ stop: values.command(field) }),
  grace: (field, values) => ({ grace: values.duration(field) }),
  'after-stop': (field, values) => ({ afterStop: values.command(field) }),
  log: (field, values) => ({ log: values.boolean(field) }),
  'serves-bus': (field, values) => ({ servesBus: values.boolean(field) }),
};

function component(name: string, field: YamlField, values: ValueReader): ComponentEntry {
  checkedName(name, field);
  const entries = field.isMap ? field.entries(Object.keys(SETTINGS)) : new Map([['command', field]]);
  const settings = [...entries].map(([key, value]) => SETTINGS[key](value, values, name));
  const { command, ...rest } = Object.assign({}, ...settings) as Partial<PlannedComponent>;
  if (!command) throw field.error(`"${name}" needs a "command".`);
  return { ...rest, name, command };
}

/** The plan of a YAML launch file. Every error begins with `path` and the line. */
export function parseLaunchFile(text: string, path: string, given: Environment = {}): Plan {
  const root = YamlField.parse(text, path);
  const templates = [...root.entries().keys()].filter((key) => key.startsWith('x-'));
  const top = root.entries(['components', 'variables', 'env', 'bus', 'version', ...templates]);
  const version = top.get('version');
  if (version && version.text() !== '1')
    throw version.error('This rsb reads launch files of version 1 only.');

  const values = new ValueReader(top.get('variables')?.entries() ?? new Map(), given, path);
  const [list, env, busField] = ['components', 'env', 'bus'].map((key) => top.get(key));
  if (!list?.entries().size) throw (list ?? root).error('Name at least one component under "components".');
  const bus = busField && values.text(busField);
  busField?.locating(() => parseUri(bus ?? ''));
  const definition = {
    name: basename(path, extname(path)),
    folder: dirname(resolve(path)),
    bus,
    warnings: text
      .split('\n')
      .flatMap((line, index) =>
        /^[^#]*\u00a0/.test(line)
          ? `${path}:${index + 1}: a no-break space does not separate words. Retype it if it should.`
          : [],
      ),
    env: { ...values.env, ...(env && values.environment(env)) },
    components: [...list.entries()].map(([name, field]) => component(name, field, values)),
  };
  return list.locating(() => definePlan(definition));
}
