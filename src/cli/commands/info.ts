import type { Command } from 'commander';
import { Configuration } from '../../bus/configuration/configuration.js';
import {
  checkOptions,
  effectiveOptions,
  resolveUri,
  type Settings,
  type UriReport,
} from '../../bus/configuration/report.js';
import { messageOf } from '../../errors.js';
import { packageVersion } from '../../files/package.js';
import { FUNDAMENTAL } from '../../payload/fundamental.js';
import { escapeControls } from '../../printable.js';
import { TRANSPORTS } from '../../transport/catalog.js';
import type { Setting } from '../../transport/options.js';
import { addExamples } from '../arguments.js';
import { printJson, printLine } from '../output.js';
import { table } from '../tools/screen.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';

interface Options extends ToolOptions {
  json?: boolean;
  configuration?: boolean;
  transports?: boolean;
  converters?: boolean;
  verbose?: boolean;
}

function printSection(title: string, rows: string[][]): void {
  printLine(`\n${escapeControls(title)}`);
  for (const line of table(rows)) printLine(`  ${line}`);
}

const settingRows = (settings: Settings): string[][] =>
  Object.entries(settings).map(([name, { value, source, used }]) => [
    name,
    value || '""',
    used === false ? `${source} (not used by rsb-node)` : source,
  ]);

/** Leaves out the defaults of transports that are switched off, or of all where URIs have their own tables. */
function inEffect(options: Settings, hasUris: boolean): Settings {
  const isShown = ([name, { source }]: [string, Setting]): boolean => {
    const [transport] = /^transport\.\w+\./.exec(name) ?? [];
    if (!transport || source !== 'default') return true;
    return (
      !hasUris &&
      (name.endsWith('.enabled') || !/^(?:0|false|no|off)$/i.test(options[`${transport}enabled`].value))
    );
  };
  return Object.fromEntries(Object.entries(options).filter(isShown));
}

function printUri({ uri, scope, transports }: UriReport): void {
  for (const { scheme, options } of transports) {
    printSection(`"${uri}" is the scope ${scope} on the ${scheme} transport:`, settingRows(options));
  }
}

const transportNames = (): Record<string, string[]> =>
  Object.fromEntries(
    Object.entries(TRANSPORTS).map(([scheme, { defaults }]) => [scheme, Object.keys(defaults)]),
  );

async function wireSchemas(): Promise<string[]> {
  const { bundledTypes } = await import('../../payload/generated/messages.js');
  return [...Object.keys(FUNDAMENTAL), ...bundledTypes.map(({ wireSchema }) => wireSchema)];
}

async function info(tool: Tool, uris: string[], wanted: Options): Promise<void> {
  const { json, onError, verbose } = wanted;
  const configuration = await Configuration.load();
  const resolved: UriReport[] = [];
  for (const uri of uris.length > 0 ? uris : [undefined]) {
    try {
      if (uri !== undefined) resolved.push(resolveUri(configuration, uri));
      await checkOptions(configuration, uri ?? '');
    } catch (error) {
      if (onError === 'abort') throw error;
      tool.log('error', messageOf(error));
      process.exitCode = 1;
    }
  }
  const { files } = configuration;
  const options = effectiveOptions(configuration);
  const transports = verbose || wanted.transports ? transportNames() : undefined;
  const converters = verbose || wanted.converters ? await wireSchemas() : undefined;
  if (json)
    return printJson({
      version: packageVersion(),
      node: process.versions.node,
      files,
      options,
      uris: resolved,
      transports,
      converters,
    });
  printLine(`rsb-node ${packageVersion()} on Node ${process.versions.node}`);
  if (verbose || wanted.configuration || !(transports || converters)) {
    printSection(
      'Files, weakest first:',
      files.map(({ path, found }) => [path, found ? 'read' : 'absent']),
    );
    printSection(
      'Options, and where each was set:',
      settingRows(verbose ? options : inEffect(options, uris.length > 0)),
    );
  }
  if (transports) {
    const rows = Object.entries(transports).map(([scheme, names]) => [scheme, names.join(', ')]);
    printSection('Transports, and their options:', rows);
  }
  if (converters)
    printSection(
      'Wire schemas that have a converter:',
      converters.map((name) => [name]),
    );
  resolved.forEach(printUri);
}

export function define(command: Command): void {
  command
    .argument('[uri...]', 'show what these resolve to; nothing is connected')
    .option('--configuration', 'show the files and options (the default)')
    .option('--transports', 'list the transports and their options')
    .option('--converters', 'list the wire schemas that need no .proto file')
    .option('--verbose', 'show all three, with every default')
    .option('--json', 'print one JSON object');
  asTool(command, info);
  addExamples(command, [
    'rsb info',
    "rsb info 'socket://robot/nao/audio?server=0'",
    'RSB_TRANSPORT_SOCKET_PORT=4444 rsb info --json',
  ]);
}
