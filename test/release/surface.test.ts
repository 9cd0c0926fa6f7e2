// What users program against is kept for good. These lists may grow (run vitest with -u), but a line
// that changes or disappears breaks somebody's program.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { BUNDLED } from '../../components/index.js';
import { bundledTypes } from '../../src/payload/generated/messages.js';
import { TRANSPORTS } from '../../src/transport/catalog.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { PROJECT, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

const matchList = (lines, name) => expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`surface/${name}.txt`);
const filesBelow = (folder, pattern) =>
  readdirSync(join(PROJECT, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .sort();

/** The declarations that a module exports, followed through its re-exports, without comments. */
function declarations(path, wanted) {
  const text = readFileSync(path, 'utf8').replace(/^ *\/\*\*.*?\*\/\n/gms, '');
  const own = text
    .split(/^(?=export |import |declare |interface |type )/m)
    .map((source) => [source.match(/^export (?:declare )?(?:abstract )?\w+ (\w+)/)?.[1], source.trim()])
    .filter(([name]) => name && (!wanted || wanted.includes(name)));
  const passedOn = [...text.matchAll(/^export (?:type )?(?:\*|\{(.*?)\}) from '(.*)\.js'/gm)].flatMap(
    ([, list, module]) => {
      const names = list?.match(/\w+/g).filter((name) => !wanted || wanted.includes(name));
      return declarations(join(dirname(path), `${module}.d.ts`), names ?? wanted);
    },
  );
  return [...own, ...passedOn];
}

/** Adds the base classes and interfaces whose members users get by inheritance. */
function withBases(found) {
  const inherited = found.flatMap(
    ([, source]) => source.match(/^export .* extends (?:Omit<)?(\w+).* \{$/m)?.[1] ?? [],
  );
  const missing = [...new Set(inherited)].filter((name) => !found.some(([known]) => known === name));
  const bases = filesBelow('dist/src', /^(?:bus|audio)\/.*\.d\.ts$/).flatMap((file) =>
    declarations(join(PROJECT, 'dist/src', file), missing),
  );
  return bases.length > 0 ? withBases([...found, ...new Map(bases)]) : found;
}

test.for([
  ['rsb-node', 'index'],
  ['rsb-node-sound', 'sound/index'],
  ['rsb-node-component', 'component-api'],
])('the exports of %s are as released', async ([name, entry]) => {
  const found = withBases(declarations(join(PROJECT, `dist/src/${entry}.d.ts`))).sort(([a], [b]) =>
    a.localeCompare(b, 'en'),
  );
  const values = Object.keys(await import(join(PROJECT, `dist/src/${entry}.js`)));
  expect(found.map(([declared]) => declared)).toEqual(expect.arrayContaining(values));
  await matchList(
    found.map(([, source]) => source.replace(/^ +(?:#private|private .*);\n/gm, '')),
    name,
  );
});

test('every message that a component takes, answers or publishes is exported', async () => {
  const exported = Object.values(await import(join(PROJECT, 'dist/src/index.js'))).map(
    (value) => value.wireSchema,
  );
  const isInternal = /^\.rsb\.protocol\.|\.(?:Problem|Measure|Heartbeat|SoundMark|MissedSounds\w*)$/;
  const outermost = bundledTypes
    .filter(({ reflection }) => !reflection.parent.fields)
    .map(({ wireSchema }) => wireSchema);
  expect(outermost.filter((name) => !isInternal.test(name) && !exported.includes(name))).toEqual([]);
});

test('the browser entry exports the same names as the main one', () => {
  const names = (entry) => declarations(join(PROJECT, `dist/src/${entry}.d.ts`)).map(([name]) => name);
  expect(names('browser')).toEqual(names('index'));
});

/** `[name, define]` for each command, with what its group adds. */
async function allCommands() {
  const load = (path) => import(join(PROJECT, `dist/src/cli/commands/${path}.js`));
  const files = filesBelow('dist/src/cli/commands', /\.js$/).map((file) => file.slice(0, -3));
  const found = [];
  for (const path of [...files, ...BUNDLED.map((name) => `run/${name}`)].sort()) {
    const [first, second] = path.split('/');
    const parent = second ? await load(first) : {};
    const { group, load: loadOwn = load } = (await parent.groupFor?.([second])) ?? parent;
    const { define } = await loadOwn(path);
    if (define)
      found.push([`rsb ${path.replace('/', ' ')}`, (command) => [define(command), group?.extend?.(command)]]);
  }
  return found;
}

test('the commands and their flags are as released, and each has examples', async () => {
  const lines = [];
  for (const [name, define] of await allCommands()) {
    let help = '';
    const command = new Command(name).configureOutput({ writeOut: (text) => (help += text) });
    define(command);
    command.outputHelp();
    expect(help, name).toMatch(/Examples:/);
    lines.push(`${name} ${command.usage()}`, ...command.options.map(({ flags }) => `    ${flags}`));
  }
  await matchList(lines, 'commands');
});

test('the error codes are as released', async () => {
  const codes = ['src', 'components'].flatMap((folder) =>
    filesBelow(folder, /\.ts$/).flatMap((file) =>
      [
        ...readFileSync(join(PROJECT, folder, file), 'utf8').matchAll(
          /(?:super|new RsbError)\(\s*'([A-Z_]+)'/g,
        ),
      ].map(([, code]) => code),
    ),
  );
  await matchList([...new Set(codes)].sort(), 'error-codes');
});

test('the messages and the transports’ options are as released', async () => {
  const fields = bundledTypes.flatMap(({ reflection }) =>
    reflection.fieldsArray.map(
      ({ fullName, type, id, repeated }) => `${fullName} = ${id}: ${type}${repeated ? '[]' : ''}`,
    ),
  );
  const options = Object.entries(TRANSPORTS).flatMap(([scheme, { defaults }]) =>
    Object.entries(defaults).map(([name, value]) => `transport.${scheme}.${name} = ${value}`.trim()),
  );
  await matchList(fields, 'messages');
  await matchList(options, 'options');
});

test('the methods that the programs serve are as released', async () => {
  const bus = await serverBus();
  const hellos = await collect(bus, '/__rsb/introspection/participants');
  const cwd = scratchFolder({ 'idle.yaml': 'components:\n  idle: sleep 1\n' });
  const programs = [
    ['run', 'player', '--folder', '.'],
    ['run', 'microphone', '--stdin'],
    ['run', 'detector'],
    ['run', 'features'],
    ['run', 'classifier', '--model', 'one.model', '--create'],
    ['run', 'recognizer', '--model', 'other.model', '--create'],
    ['run', 'locator', '--array', 'pepper'],
    ['run', 'history', '--database', 'sounds.db'],
    ['replay', join(PROJECT, 'test/fixtures/recording-1.mcap'), '--paused'],
    ['launch', 'idle.yaml', '--no-auto'],
  ];
  const running = programs.map((args) => startRsb(args, { cwd, env: { ...bus.env, XDG_STATE_HOME: cwd } }));
  const methods = () =>
    hellos.filter(({ data }) => data.kind === 'local-method').map(({ data }) => data.scope);
  const terminates = () => methods().filter((scope) => scope.endsWith('/terminate/'));
  await until(
    () => terminates().length === programs.length,
    () => running.map(({ stderr }) => stderr).join(''),
  );
  // Once a process has gone, all that it announced has arrived.
  await Promise.all(running.map((program) => program.stop()));
  await matchList([...new Set(methods())].sort(), 'methods');
});
