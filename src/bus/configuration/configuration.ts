import { existsSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { TRANSPORTS, transportOptions } from '../../transport/catalog.js';
import { Options, type Setting, type TransportOptions, usualOptionName } from '../../transport/options.js';
import { parseUri } from '../../transport/uri.js';

const DEFAULTS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    Object.entries(TRANSPORTS).flatMap(([scheme, { defaults }]) =>
      Object.entries({ enabled: scheme === 'socket' ? '1' : '0', ...defaults }).map(([name, value]) => [
        `transport.${scheme}.${name}`,
        value,
      ]),
    ),
  ),
  'introspection.enabled': '1',
  'introspection.displayname': '',
  'errorhandling.onhandlererror': 'LOG',
};

const DEFAULT_FILES = ['%system', '%prefix', '%user', '%pwd'];

/** Where the configuration is looked for. */
export interface Surroundings {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly cwd: string;
}

function filePaths({ env, cwd }: Surroundings): string[] {
  const home = env.HOME ?? env.USERPROFILE;
  const placeholders = new Map([
    ['%system', '/etc/rsb.conf'],
    ['%prefix', join(dirname(dirname(process.execPath)), 'etc', 'rsb.conf')],
    ['%user', home ? join(home, '.config', 'rsb.conf') : ''],
    ['%pwd', 'rsb.conf'],
  ]);
  const names = env.RSB_CONFIG_FILES?.split(delimiter) ?? DEFAULT_FILES;
  return names
    .map((name) => placeholders.get(name) ?? name)
    .filter(Boolean)
    .map((path) => resolve(cwd, path));
}

async function fileSettings(path: string): Promise<Map<string, Setting>> {
  const [{ readTextFile }, { parseConfFile }] = await Promise.all([
    import('../../files/text.js'),
    import('./conf-file.js'),
  ]);
  return parseConfFile(await readTextFile(path), path);
}

function environmentSettings({ env }: Surroundings): [string, Setting][] {
  return Object.entries(env).flatMap(([name, value]): [string, Setting][] =>
    name.startsWith('RSB_') && !/^RSB_(CONFIG_|NETWORK$)/.test(name) && value
      ? [
          [
            name.slice('RSB_'.length).toLowerCase().replaceAll('_', '.'),
            { value: value.trim(), source: name },
          ],
        ]
      : [],
  );
}

type Values = Readonly<Record<string, string | number | boolean>>;

function settingsFrom(source: string, values: Values): [string, Setting][] {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name.toLowerCase(), { value: String(value), source }]);
}

/**
 * RSB's options by their dotted names, merged from defaults, files, the environment and the program, in that
 * order. Its settings include those of other implementations.
 */
export class Configuration extends Options {
  /** The files that were looked for, weakest first. */
  readonly files: readonly { path: string; found: boolean }[];

  /** Later entries override earlier ones. */
  private constructor(entries: readonly [string, Setting][], files: Configuration['files']) {
    super(new Map(entries.map(([name, setting]) => [usualOptionName(name), setting])));
    this.files = files;
  }

  static async load(
    overrides: Values = {},
    surroundings: Surroundings = { env: process.env, cwd: process.cwd() },
  ): Promise<Configuration> {
    const files = filePaths(surroundings).map((path) => ({ path, found: existsSync(path) }));
    if (surroundings.env.RSB_CONFIG_DEBUG !== undefined) {
      for (const { path, found } of files)
        console.error(`rsb: configuration file ${path}: ${found ? 'read' : 'absent'}`);
      for (const [name, { source }] of environmentSettings(surroundings))
        console.error(`rsb: ${source} sets ${name}`);
    }
    const fromFiles = await Promise.all(
      files.filter(({ found }) => found).map(({ path }) => fileSettings(path)),
    );
    const settings = [
      ...settingsFrom('default', DEFAULTS),
      ...fromFiles.flatMap((file) => [...file]),
      ...environmentSettings(surroundings),
    ];
    return new Configuration(settings, files).overriddenBy(overrides);
  }

  /** A copy in which the program's own values come last. */
  overriddenBy(values: Values): Configuration {
    return new Configuration([...this.settings, ...settingsFrom('the program', values)], this.files);
  }

  /** Whether rsb-node reads the option. */
  static knows(name: string): boolean {
    return Object.hasOwn(DEFAULTS, name);
  }

  /** The options that URIs give, by their dotted names. A later URI overrides an earlier one. */
  optionsOf(uris: readonly string[]): Record<string, string> {
    const entries = uris.flatMap((uri) =>
      this.transportsFor(uri).flatMap(({ scheme }) =>
        Object.entries(parseUri(uri).options).map(([name, value]) => [`transport.${scheme}.${name}`, value]),
      ),
    );
    return Object.fromEntries(entries);
  }

  /** The transport that a URI names, or the enabled ones if it names none. */
  transportsFor(uri: string): TransportOptions[] {
    const { scheme, options } = parseUri(uri);
    const schemes = scheme
      ? [scheme]
      : Object.keys(TRANSPORTS).filter((name) => this.boolean(`transport.${name}.enabled`));
    if (schemes.length === 0) {
      throw new InputError(
        'No transport is enabled. Name one in the URI, or set transport.socket.enabled to 1.',
      );
    }
    return schemes.map((name) => transportOptions(name, options, this.settings));
  }
}
