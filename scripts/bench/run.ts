// Runs the suites named on the command line, or all of them, one at a time and each in a fresh process.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** These take many minutes, so they come last. */
const SLOW = [
  'room',
  'room-rules',
  'robot',
  'robot-odds',
  'everyday',
  'hear',
  'learning-scale',
  'learning-presets',
  'history',
  'health',
  'soak',
  'health-hour',
];

const folder = fileURLToPath(new URL('suites/', import.meta.url));
const available = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.slice(0, -'.js'.length))
  .sort((a, b) => SLOW.indexOf(a) - SLOW.indexOf(b));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : available;
const unknown = wanted.find((name) => !available.includes(name));

if (unknown) {
  console.error(`There is no benchmark "${unknown}". Use any of: ${available.join(', ')}.`);
  process.exitCode = 1;
} else {
  for (const name of wanted) {
    console.log(`\n== ${name} ==`);
    const { status } = spawnSync(process.execPath, [`${folder}${name}.js`], { stdio: 'inherit' });
    if (status !== 0) process.exitCode = 1;
  }
}
