import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { BUNDLED } from '../../components/index.js';
import { PROJECT } from '../support/processes.js';

// An area imports only from layers below its own.
const GROUND_FLOOR = [
  'bytes',
  'fifo',
  'files',
  'group-by',
  'memoized',
  'printable',
  'records',
  'remember',
  'schedule',
];
const LAYERS = [
  ['cli'],
  ['components'],
  ['component-api', 'demo'],
  ['console', 'launch', 'recording'],
  ['history', 'mqtt', 'ros', 'rules'],
  ['hearing'],
  ['component'],
  ['index', 'browser'],
  ['bus', 'sound'],
  ['transport', 'audio'],
  ['payload'],
  ['wire'],
  ['event'],
  ['reconnect'],
  GROUND_FLOOR,
  ['checks'],
  ['errors'],
];
const FORBIDDEN = { bus: ['audio'], sound: ['transport'] };

const areaOf = (path) => path.replace(/^src\//, '').split(/[/.]/)[0];
const layerOf = (area) => LAYERS.findIndex((areas) => areas.includes(area));
const packageOf = (specifier) => specifier.match(/^(?:@[^/]+\/)?[^/]+/)[0];

const sources = ['src', 'components'].flatMap((folder) =>
  readdirSync(join(PROJECT, folder), { recursive: true })
    .filter((name) => /\.c?tsx?$/.test(name))
    .map((name) => join(folder, name)),
);

const imports = sources.flatMap((file) => {
  const text = readFileSync(join(PROJECT, file), 'utf8');
  const specifiers = text.matchAll(/(?:\bfrom |^import |\b(?:import|require)\(\s*)'([^'\s]+)'/gm);
  return [...specifiers].map(([, specifier]) => ({ file, specifier }));
});

test('imports point down the layers', () => {
  const wrong = imports.filter(({ file, specifier }) => {
    if (!specifier.startsWith('.')) return false;
    const [from, to] = [areaOf(file), areaOf(join(dirname(file), specifier))];
    return from !== to && (layerOf(to) <= layerOf(from) || FORBIDDEN[from]?.includes(to));
  });
  expect(imports.length).toBeGreaterThan(sources.length);
  expect(sources.filter((file) => layerOf(areaOf(file)) < 0)).toEqual([]);
  expect(wrong).toEqual([]);
});

test("a sound's way runs downwards: no step imports a later one, a model or its training", () => {
  const order = ['dsp', 'features', 'find', 'name', 'decide', 'model', 'train'];
  const placeOf = (path) => order.indexOf(/^src\/sound\/(\w+)\//.exec(path)?.[1]);
  const steps = imports.filter(({ file }) => placeOf(file) >= 0 && placeOf(file) < order.indexOf('model'));
  expect(steps.length).toBeGreaterThan(100);
  expect(
    steps.filter(({ file, specifier }) => placeOf(join(dirname(file), specifier)) > placeOf(file)),
  ).toEqual([]);
});

test('bundled components are short, listed, and import only what a user could', () => {
  const files = readdirSync(join(PROJECT, 'components')).filter((name) => name !== 'index.ts');
  expect(files.sort()).toEqual(BUNDLED.map((name) => `${name}.ts`).sort());
  const lines = (name) => readFileSync(join(PROJECT, 'components', name), 'utf8').split('\n').length;
  expect(files.filter((name) => lines(name) > 120)).toEqual([]);
  const { exports } = JSON.parse(readFileSync(join(PROJECT, 'package.json'), 'utf8'));
  const entries = Object.keys(exports).map((entry) => join('rsb-node', entry));
  // One that wraps a whole feature may also import the index of the folder of its own name.
  const isAllowed = ({ file, specifier }) =>
    entries.includes(specifier) ||
    isBuiltin(specifier) ||
    specifier === `../src/${basename(file, '.ts')}/index.js`;
  const found = imports.filter(({ file }) => file.startsWith('components/'));
  expect(found.length).toBeGreaterThan(files.length);
  expect(found.filter((item) => !isAllowed(item))).toEqual([]);
});

/** One circle for each import that closes one, as the list of its files. */
function circlesIn(edges) {
  const circles = [];
  const done = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const [from, to] of edges) if (from === file) visit(to, [...path, file]);
      done.add(file);
    }
  };
  for (const [file] of edges) visit(file, []);
  return circles;
}

test('no files import each other in a circle, not even for types alone', () => {
  const moduleOf = (path) => path.replace(/\.c?[jt]sx?$/, '');
  const edges = imports
    .filter(({ specifier }) => specifier.startsWith('.'))
    .map(({ file, specifier }) => [moduleOf(file), moduleOf(join(dirname(file), specifier))]);
  expect(circlesIn(edges)).toEqual([]);
  expect(circlesIn([...edges, ['src/launch/plan', 'src/launch/unit']])).not.toEqual([]);
});

test('events, frames and payloads need no I/O, except to load .proto files and payloads from files', () => {
  const pure = imports.filter(({ file }) => /^src\/(event|wire|payload(?!\/(?:proto|files)\/))\//.test(file));
  expect(pure.length).toBeGreaterThan(0);
  expect(pure.filter(({ specifier }) => isBuiltin(specifier))).toEqual([]);
});

test('the dependencies are exactly the packages that run under Node', () => {
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(
    readFileSync(join(PROJECT, 'package.json'), 'utf8'),
  );
  // The console's page is bundled, so its libraries are needed only to build.
  const used = imports
    .filter(
      ({ file, specifier }) => !/^\./.test(specifier) && !isBuiltin(specifier) && !file.includes('/page/'),
    )
    .map(({ specifier }) => packageOf(specifier))
    .filter((name) => name !== 'rsb-node');
  expect([...new Set(used)].sort()).toEqual(
    Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).sort(),
  );
});

test('someone who imports only the bus loads no audio code', () => {
  const { metafile } = buildSync({
    absWorkingDir: PROJECT,
    entryPoints: ['src/index.ts'],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
    logLevel: 'silent',
  });
  const areas = new Set(Object.keys(metafile.inputs).map(areaOf));
  const above = [...areas].filter((area) => !GROUND_FLOOR.includes(area)).sort();
  expect(above).toEqual([
    'bus',
    'checks',
    'errors',
    'event',
    'index',
    'payload',
    'reconnect',
    'transport',
    'wire',
  ]);
});
