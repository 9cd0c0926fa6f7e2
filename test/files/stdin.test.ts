import { expect, test } from 'vitest';
import { startScript } from '../support/processes.js';

test('a text file can be standard input, even when that is a socket', async () => {
  const source = `import { readTextFile } from './dist/src/files/text.js';
    console.log(JSON.stringify(await readTextFile('/dev/stdin')));`;
  expect((await startScript(source, { input: 'a\r\nb' }).exited).stdout).toBe('"a\\nb"\n');
});
