#!/usr/bin/env node
import { createRequire } from 'node:module';

if (process.argv[2] === 'call') {
  // Scripts call in loops, and loading module by module takes several times as long as Node's own start.
  const require = createRequire(import.meta.url);
  const runCached = require('./run-cached.cjs') as (path: string) => void;
  runCached(require.resolve('../../call/call.cjs'));
} else {
  if (['hear', 'run', 'sound'].includes(process.argv[2]))
    (await import('./heap.js')).collectGarbageLessOften();
  if (process.argv[2] === 'hear') await (await import('./heap.js')).keepMemorySmall();
  const shown = (await import('../transport/secrets.js'))
    .hideSecretArguments(process.argv.slice(2))
    .join(' ');
  // Every user of the machine can read a command line, as with ps. The title overwrites it.
  if (shown !== process.argv.slice(2).join(' ')) process.title = `rsb ${shown}`;
  const { runProgram } = await import('./program.js');
  runProgram((path) => import(`./commands/${path}.js`));
}
