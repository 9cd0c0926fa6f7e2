import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { packagePath } from '../../files/package.js';
import { readBytes } from '../../files/text.js';
import { type ComponentEntry, definePlan, type Environment, type Plan, startsBusServer } from '../plan.js';
import { makePrivateFolder } from '../state-folder.js';
import { type ListEntry, parseComponentList } from './list.js';
import { checkSavedForBash, sourceMaster } from './source.js';
import { locateDaemons, spreadConfiguration } from './spread.js';

const MAX_SCRIPT_BYTES = 2 ** 20;

function defaultsFor(path: string): Environment {
  const master = resolve(path);
  const logPath = makePrivateFolder(join(tmpdir(), `vdemo-${process.env.USER || userInfo().username}`));
  return {
    VDEMO_root: packagePath('shell'),
    VDEMO_prefix: process.env.VDEMO_prefix ?? dirname(dirname(process.execPath)),
    VDEMO_demoConfig: master,
    VDEMO_demoRoot: dirname(master),
    VDEMO_demoName: basename(master, '.sh'),
    VDEMO_componentPath: join(dirname(master), 'component_scripts'),
    VDEMO_logPath: logPath,
    VDEMO_logfile_prefix: join(logPath, 'component_'),
  };
}

/** What goes to every host: vdemo's own variables, those given or listed, and the master's bus settings. */
function exportsOf(variables: Environment, given: Environment): Environment {
  const listed = (variables.VDEMO_exports ?? '').split(/\s+/);
  const names = new Set([...Object.keys(given), ...listed, 'SPREAD_CONFIG', 'SPREAD_PORT']);
  return Object.fromEntries(
    Object.entries(variables).filter(
      ([name, value]) => names.has(name) || (name.startsWith('RSB_') && value !== process.env[name]),
    ),
  );
}

/** The text of each script that this machine has. Those of other hosts need not be here. */
async function readScripts(
  entries: ListEntry[],
  folder: string,
  warn: (text: string) => void,
): Promise<Map<string, string>> {
  const scripts = new Map<string, string>();
  for (const script of new Set(entries.map((entry) => entry.script))) {
    const path = join(folder, `component_${script}`);
    if (existsSync(path)) {
      const bytes = await readBytes(path, MAX_SCRIPT_BYTES);
      checkSavedForBash(bytes, path);
      scripts.set(script, bytes.toString());
    } else if (entries.some((entry) => entry.script === script && !entry.destination)) {
      warn(`There is no script ${path}, so ${script} cannot be started.`);
    }
  }
  return scripts;
}

function componentOf(entry: ListEntry, ambiguous: boolean, text: string, logPrefix: string): ComponentEntry {
  const { script, title, variables, args, settings, tab } = entry;
  const setup = [
    ...variables.map(({ shell }) => `export ${shell}`),
    ...(entry.display ? ['launch_find_display'] : []),
  ];
  const action = (verb: string, words = ''): string[] => [
    ...['bash', '-c', 'source "$LAUNCH_HELPERS/vdemo_action.sh"', 'vdemo'],
    ...[script, title, setup.join('\n'), verb, words],
  ];
  const key = `${script}.${title}`;
  const qualified = `${title}@${entry.host || 'localhost'}`;
  return {
    name: ambiguous ? qualified : title,
    aliases: [title, script, key, qualified, `${entry.index}_${script}`],
    key,
    host: entry.destination,
    tab,
    command: action('run', args.map(({ shell }) => shell).join(' ')),
    ready: { command: action('check'), vdemo: true },
    stop: action('stop'),
    afterStop: action('stopped'),
    origin: {
      script,
      title,
      args: args.map((word) => word.text),
      env: Object.fromEntries(variables.map((word) => word.text.split(/=(.*)/s, 2))),
    },
    delay: 500,
    wait: 5000,
    interval: 5000,
    grace: 2000,
    mayFinish: false,
    logFile: `${logPrefix}${key.replaceAll('/', '_')}.log`,
    servesBus: [text.replace(/^\s*#.*/gm, ''), ...variables.map((word) => word.text)].some(startsBusServer),
    ...settings,
  };
}

async function spreadVariables(
  entries: ListEntry[],
  env: Environment,
  warn: (text: string) => void,
): Promise<Environment> {
  const hosts = entries.filter(({ script }) => script === 'spreaddaemon').map(({ host }) => host);
  if (env.SPREAD_CONFIG || hosts.length === 0) return {};
  const port = env.SPREAD_PORT || '4803';
  return {
    SPREAD_PORT: port,
    LAUNCH_SPREAD_CONFIG: spreadConfiguration(await locateDaemons(hosts, warn), port),
  };
}

/** The plan of a vdemo master. It is a program, and this runs it, with `given` in its environment. */
export async function loadMaster(path: string, given: Environment, lookUpHosts: boolean): Promise<Plan> {
  const preset = { ...defaultsFor(path), ...given };
  const { variables, remarks } = await sourceMaster(path, preset);
  const { entries, warnings } = parseComponentList(variables.VDEMO_components ?? '', path);
  if (entries.length === 0) {
    throw new InputError(
      `${path} sets no components in VDEMO_components. If it is a YAML file, end its name in .yaml.` +
        (remarks && `\n${remarks}`),
    );
  }
  const warn = (text: string): void => void warnings.push(text);
  if (remarks) warn(remarks);
  const scripts = await readScripts(entries, variables.VDEMO_componentPath ?? '', warn);
  const env = exportsOf(variables, preset);
  if ([variables.VDEMO_components, ...Object.values(env)].join().includes('\ufffd')) {
    warn(
      `${path} has names or values that are not UTF-8, so some of their letters are lost. Save it as UTF-8.`,
    );
  }
  const titles = entries.map(({ title }) => title);
  const components = entries.map((entry) => {
    const ambiguous = titles.indexOf(entry.title) !== titles.lastIndexOf(entry.title);
    return componentOf(entry, ambiguous, scripts.get(entry.script) ?? '', env.VDEMO_logfile_prefix ?? '');
  });
  return definePlan({
    name: basename(path, '.sh'),
    auto: variables.VDEMO_autostart === 'true',
    env: {
      ...env,
      ...(lookUpHosts && (await spreadVariables(entries, env, warn))),
      LAUNCH_SESSION: randomUUID(),
    },
    components,
    warnings,
  });
}
