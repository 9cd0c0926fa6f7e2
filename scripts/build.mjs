// Installs dependencies when they are missing, then runs each build step whose inputs changed.
// Everything goes to stderr, so that `npm start` and `npm pack --json` keep a clean stdout.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { filesBelow } from './build/files.mjs';

const STEPS = ['messages', 'wasm', 'typescript', 'call', 'browser', 'console'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function installMissingDependencies() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(`node_modules/${name}/package.json`))) return;
  console.error('Installing dependencies');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: ['ignore', 2, 2] });
}

function fingerprint(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesBelow)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

async function runIfStale(name) {
  const step = await import(`./build/${name}.mjs`);
  const stamp = `dist/.stamps/${name}`;
  const current = fingerprint([...step.inputs, `scripts/build/${name}.mjs`, 'package-lock.json']);
  const fresh = existsSync(stamp) && readFileSync(stamp, 'utf8') === current;
  if (fresh && step.outputs.every((path) => existsSync(path))) return;
  console.error(`Building ${name}`);
  await step.build();
  mkdirSync('dist/.stamps', { recursive: true });
  writeFileSync(stamp, current);
}

try {
  installMissingDependencies();
  for (const name of STEPS) await runIfStale(name);
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
}
