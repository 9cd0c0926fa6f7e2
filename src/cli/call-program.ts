// The program with `call` as its only command, which scripts/build/call.mjs makes into one file.
import { define } from './commands/call.js';
import { runProgram } from './program.js';

runProgram(async () => ({ define }));
