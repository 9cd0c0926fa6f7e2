import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { modelOfConfig, readSoundrecConfig } from '../../src/hearing/model/soundrec-config.js';
import { scratchFolder } from '../support/folders.js';

async function read(content) {
  const folder = scratchFolder({ 'etc/config': content });
  return { folder, config: await readSoundrecConfig(join(folder, 'etc/config')) };
}

test.for([
  'model=../data/a#1.model\nkmeans=20',
  '# Nao\r\n\r\n  MODEL = "../data/a#1.model"  # trained in May\r\nKMeans = 20 # centroids\r\n',
  Buffer.from('\ufeffmodel=..\\data\\a#1.model\nkmeans=20\nkmeans=20\n', 'utf16le'),
])('a config gives the same settings however it was saved (%#)', async (content) => {
  const { folder, config } = await read(content);
  expect(config).toEqual({ model: join(folder, 'data/a#1.model'), kmeans: 20 });
});

test.for([
  ['model sounds.model', /config:1: expected key=value/],
  ['\nmodle=x', /config:2: there is no key "modle". Use one of: model,/],
  ['kmeans=2,5', /config:1: kmeans is "2,5"/],
  ['model=a\nmodel=b', /config:2: model was given another value/],
])('%j is refused with its line', async ([content, message]) => {
  await expect(read(content)).rejects.toThrow(message);
});

test("a config with only Soundrec's files is told the command that retrains with its settings", () => {
  const config = { pathref: '/r.bin', pathconfig: '/my data/x.aimcconfig', dimensionnality: 4, kmeans: 20 };
  expect(() => modelOfConfig(config, '/etc/config')).toThrow(
    "-o /etc/sounds.model --preset soundrec --dimensionnality 4 --kmeans 20 --aimcconfig '/my data/x.aimcconfig'",
  );
});

test('any text is read or refused with an InputError', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.constantFrom('model=', 'kmeans=', '\n', '"', ' #'), fc.string())),
      (parts) =>
        read(parts.join('')).then(
          () => true,
          (error) => error instanceof InputError,
        ),
    ),
    { numRuns: 50 },
  ));
