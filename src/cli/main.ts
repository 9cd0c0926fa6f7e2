#!/usr/bin/env node
import { createRequire } from 'node:module';

if (process.argv[2] === 'call') {
  // Scripts call in loops, and loading module by module takes several times as long as Node's own start.
  createRequire(import.meta.url)('../../call/call.cjs');
} else {
  const { runProgram } = await import('./program.js');
  runProgram((path) => import(`./commands/${path}.js`));
}
