import { chmodSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFileAtomically } from '../../src/files/atomic.js';
import { readTextFile } from '../../src/files/text.js';
import { scratchFolder } from '../support/folders.js';

const text = 'name = Küche €\nport = 1\n';
const fileWith = (content) => join(scratchFolder({ file: content }), 'file');

test.for([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE without one', Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
  ['CRLF', text.replaceAll('\n', '\r\n')],
  ['CR', text.replaceAll('\n', '\r')],
])('text saved as %s reads like the clean file', async ([, content]) => {
  expect(await readTextFile(fileWith(content))).toBe(text);
});

test.for([
  ['Windows-1251', 'c7e5e7e8'],
  ['Shift JIS', '83558353'],
  ['UTF-8 with a stray byte', 'c3a920eb'],
])('text in %s is refused by line, not misread', async ([, hex]) => {
  const content = Buffer.concat([Buffer.from('a = 1\r\nb = '), Buffer.from(hex, 'hex')]);
  await expect(readTextFile(fileWith(content))).rejects.toThrow(/:2: .*Save it as UTF-8/);
});

test('a text file may reach the size limit but not pass it', async () => {
  expect(await readTextFile(fileWith('a'.repeat(2 ** 20)))).toHaveLength(2 ** 20);
  await expect(readTextFile(fileWith('a'.repeat(2 ** 20 + 1)))).rejects.toThrow(/limit of 1 MiB/);
});

test('a binary file, a folder and a missing file are each named as such', async () => {
  await expect(readTextFile(fileWith(Buffer.from([1, 2, 0, 4, 5])))).rejects.toThrow(/not a text file/);
  await expect(readTextFile(scratchFolder())).rejects.toThrow(/it is a folder/);
  await expect(readTextFile(join(scratchFolder(), 'none'))).rejects.toThrow(/no such file/);
});

test('a failed write leaves the old content and no stray file', async () => {
  const path = fileWith('old');
  const failing = async (file) => {
    await file.write('half');
    throw new Error('interrupted');
  };
  await expect(writeFileAtomically(path, failing)).rejects.toThrow('interrupted');
  expect(readFileSync(path, 'utf8')).toBe('old');
  expect(readdirSync(join(path, '..'))).toEqual(['file']);
});

test('a replaced file keeps its permissions, also those that a new one would not get', async () => {
  const path = fileWith('old');
  chmodSync(path, 0o666);
  await writeFileAtomically(path, 'new');
  expect(lstatSync(path).mode & 0o777).toBe(0o666);
});

test('writing through a symbolic link keeps the link', async () => {
  const path = fileWith('old');
  symlinkSync(path, `${path}.link`);
  await writeFileAtomically(`${path}.link`, 'new');
  expect(lstatSync(`${path}.link`).isSymbolicLink()).toBe(true);
  expect(readFileSync(path, 'utf8')).toBe('new');
});
