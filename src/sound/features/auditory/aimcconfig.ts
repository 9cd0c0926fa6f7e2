import { InputError, messageOf } from '../../../errors.js';
import { readTextFile } from '../../../files/text.js';
import { faultAt, parseSettings, type Setting } from './ini.js';
import {
  AUDITORY_OPTIONS,
  type AuditoryParameters,
  auditoryParameters,
  type ParameterName,
  parameterFault,
} from './parameters.js';

/** The modules of the chain in order, each with the prefix of its parameters. The last is optional. */
const STAGES = new Map([
  ['gt', 'gtfb'],
  ['hcl', 'nap'],
  ['local_max', 'strobes'],
  ['weighted_sai', 'sai'],
  ['fv', 'fv'],
]);
const CHAIN = [...STAGES.keys()];
/** These only move data in and out, so they and their parameters are passed over. */
const INPUT_AND_OUTPUT = ['file_input', 'aimc_out', 'htk_out', 'json_out', 'osc_out', 'graphics_time'];

const TRUE = ['true', 'on', 'yes', '1', 'y', 't'];
const FALSE = ['false', 'off', 'no', '0', 'n', 'f'];

interface Module {
  line: number;
  id: string;
  name: string;
  children: Setting[];
  parameters?: Setting;
}

function byKey(settings: Setting[], source: string): Map<string, Setting> {
  const found = new Map<string, Setting>();
  for (const setting of settings) {
    const earlier = found.get(setting.key);
    if (earlier && (earlier.value !== setting.value || setting.block)) {
      throw faultAt(
        source,
        setting.line,
        `${setting.key} is already set on line ${earlier.line}. Remove one.`,
      );
    }
    found.set(setting.key, setting);
  }
  return found;
}

function readModules(settings: Setting[], source: string): Module[] {
  const modules = new Map<string, Module>();
  for (const setting of byKey(settings, source).values()) {
    const { line, key, value } = setting;
    const [, label, field] = /^(module\d+)\.(name|id|parameters|child\d+)$/.exec(key) ?? [];
    if (!label) {
      throw faultAt(
        source,
        line,
        `"${key}" is not moduleN.name, .id, .childN or .parameters. Parameters go in a module's .parameters block.`,
      );
    }
    const module = modules.get(label) ?? { line, id: '', name: label, children: [] };
    modules.set(label, module);
    if (field === 'id') Object.assign(module, { line, id: value.toLowerCase() });
    else if (field === 'name') module.name = value;
    else if (field === 'parameters') module.parameters = setting;
    else module.children.push(setting);
  }
  return [...modules.values()];
}

function checkSupported(modules: Module[], source: string): void {
  for (const { line, id, name } of modules) {
    if (STAGES.has(id) || INPUT_AND_OUTPUT.includes(id)) continue;
    const fault = id ? `The module "${id}" is not supported` : `The module "${name}" has no id`;
    throw faultAt(source, line, `${fault}. Use the chain ${CHAIN.join(', ')}.`);
  }
}

const sameName = (child: Setting, module: Module): boolean =>
  child.value.toLowerCase() === module.name.toLowerCase();

/** The modules of the chain in order. Each stage must be there once, and be the child of the one before. */
function findChain(modules: Module[], source: string): Module[] {
  const chain: Module[] = [];
  for (const id of CHAIN) {
    const [module, twin] = modules.filter((candidate) => candidate.id === id);
    if (twin) throw faultAt(source, twin.line, `There is a second module "${id}". Keep one chain.`);
    if (!module && id === CHAIN.at(-1)) break;
    if (!module) throw new InputError(`${source} has no module "${id}". Use the chain ${CHAIN.join(', ')}.`);
    const parent = chain.at(-1);
    if (parent && !parent.children.some((child) => sameName(child, module))) {
      throw faultAt(
        source,
        parent.line,
        `"${parent.id}" must feed "${id}". Give it the child "${module.name}".`,
      );
    }
    chain.push(module);
  }
  return chain;
}

/** Text that is not of the parameter's type stays text, for the error to show. */
function typedValue({ key, value }: Setting): unknown {
  if (typeof AUDITORY_OPTIONS[key as ParameterName]?.fallback !== 'boolean') {
    return /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(value) ? Number(value) : value;
  }
  if (TRUE.includes(value.toLowerCase())) return true;
  return FALSE.includes(value.toLowerCase()) ? false : value;
}

function readParameters({ id, parameters }: Module, source: string): [string, unknown][] {
  if (!parameters) return [];
  const lines = parameters.block ?? [{ number: parameters.line, text: parameters.value }];
  return [...byKey(parseSettings(lines, source), source).values()].map((setting) => {
    const value = typedValue(setting);
    const fault = parameterFault(setting.key, value);
    if (fault) throw faultAt(source, setting.line, fault);
    const owner = CHAIN.find((stage) => setting.key.startsWith(`${STAGES.get(stage)}.`));
    if (owner !== id) {
      throw faultAt(source, setting.line, `${setting.key} has no effect on "${id}". Move it to "${owner}".`);
    }
    return [setting.key, value];
  });
}

/** The parameters that the text of an `.aimcconfig` file sets. `source` names the file in errors. */
export function parseAimcConfig(text: string, source: string): Partial<AuditoryParameters> {
  const lines = text.split('\n').map((line, index) => ({ number: index + 1, text: line }));
  const modules = readModules(parseSettings(lines, source), source);
  checkSupported(modules, source);
  const partial = Object.fromEntries(
    findChain(modules, source).flatMap((module) => readParameters(module, source)),
  );
  try {
    auditoryParameters(partial);
  } catch (error) {
    throw new InputError(`${source}: ${messageOf(error)}`, { cause: error });
  }
  return partial;
}

/** The parameters that an `.aimcconfig` file sets. Throws `InputError`, with the line, if it is unusable. */
export async function readAimcConfig(path: string): Promise<Partial<AuditoryParameters>> {
  return parseAimcConfig(await readTextFile(path), path);
}
