import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/errors.js';
import { parseAimcConfig, readAimcConfig } from '../../../../src/sound/features/auditory/aimcconfig.js';
import { auditoryParameters } from '../../../../src/sound/features/auditory/parameters.js';
import { scratchFolder } from '../../../support/folders.js';
import { needShared } from '../../../support/needs.js';

const CHAIN = ['gt', 'hcl', 'local_max', 'weighted_sai'];

/** Each module feeds the next, and has the block of parameters that `blocks` gives for its id. */
function config(blocks = {}, ids = CHAIN) {
  return ids
    .flatMap((id, index) => {
      const key = `module${index + 1}`;
      const block = id in blocks ? [`${key}.parameters = <<<END`, blocks[id], 'END'] : [];
      const child = index + 1 < ids.length ? [`${key}.child1 = Stage ${index + 2}`] : [];
      return [`${key}.name = Stage ${index + 1}`, `${key}.id = ${id}`, ...block, ...child];
    })
    .join('\n');
}

const parse = (text) => parseAimcConfig(text, 'my.aimcconfig');

test("Soundrec's example works as it stands", (context) => {
  const page = readFileSync(needShared(context, 'originals/soundrec.txt'), 'utf8');
  expect(parse(/^module1\.name.*^ENDPARAMS$/ms.exec(page)[0])).toEqual({});
});

test("AIM-C's input and output modules are passed over with their parameters", () => {
  const blocks = {
    file_input: 'input.buffersize = 512',
    gt: '# fewer\ngtfb.channel_count=50\n\ngtfb.max_frequency = 8e3 ; Hz',
    hcl: 'nap.do_log_compression = on\nnap.do_lowpass = 0',
    weighted_sai: 'sai.buffer_memory_decay = .050000',
    aimc_out: 'output.suffix=sai',
  };
  expect(parse(config(blocks, ['file_input', ...CHAIN, 'aimc_out']))).toEqual({
    'gtfb.channel_count': 50,
    'gtfb.max_frequency': 8000,
    'nap.do_log_compression': true,
    'nap.do_lowpass': false,
    'sai.buffer_memory_decay': 0.05,
  });
});

test('a single parameter needs no block', () => {
  expect(parse(`${config({}, [...CHAIN, 'fv'])}\nmodule5.parameters = fv.band_count=18`)).toEqual({
    'fv.band_count': 18,
  });
});

test('a file reads the same in UTF-16, in capitals, indented and with Windows line ends', async () => {
  const text = `\ufeff${config({ hcl: 'nap.do_lowpass = false' }).toUpperCase().replaceAll('\n', ' \r\n\t')}`;
  const folder = scratchFolder({ 'a.aimcconfig': Buffer.from(text, 'utf16le') });
  expect(await readAimcConfig(join(folder, 'a.aimcconfig'))).toEqual({ 'nap.do_lowpass': false });
  await expect(readAimcConfig(join(folder, 'b'))).rejects.toThrow(/no such file/);
});

test.for([
  [
    'an unsupported module',
    config({}, ['pzfc', ...CHAIN.slice(1)]),
    /line 2: The module "pzfc" is not supported/,
  ],
  [
    'a misspelt parameter',
    config({ gt: 'gtfb.chanel_count = 9' }),
    /line 4: .*"gtfb.chanel_count".*gtfb.channel_count/,
  ],
  ["another module's parameter", config({ gt: 'nap.lowpass_order = 1' }), /line 4: .*Move it to "hcl"/],
  ['a parameter outside a block', `gtfb.channel_count = 9\n${config()}`, /line 1: .*\.parameters block/],
  [
    'a decimal comma',
    config({ local_max: 'strobes.timeout_ms = 2,5' }),
    /"2,5". Give a number from 0 to 1000/,
  ],
  ['an empty value', config({ local_max: 'strobes.timeout_ms =' }), /is "". Give a number/],
  ['a vague switch', config({ hcl: 'nap.do_lowpass = maybe' }), /Give true or false/],
  [
    'two values',
    config({ gt: 'gtfb.channel_count = 9\ngtfb.channel_count = 8' }),
    /line 5: .* already set on line 4/,
  ],
  [
    'crossed limits',
    config({ gt: 'gtfb.max_frequency = 50' }),
    /my.aimcconfig: gtfb.min_frequency \(86\) must be below/,
  ],
  ['a missing stage', config({}, ['gt', 'hcl']), /has no module "local_max"/],
  ['an empty file', '', /has no module "gt"/],
  ['a missing id', `${config()}\nmodule9.name = Lost`, /"Lost" has no id/],
  ['a repeated stage', config({}, [...CHAIN, 'hcl']), /second module "hcl"/],
  ['stages out of order', config({}, ['hcl', 'gt', ...CHAIN.slice(2)]), /"gt" must feed "hcl"/],
  ['an open block', `${config()}\nmodule4.parameters = <<<STOP`, /never ends. Close it with a line "STOP"/],
  ['a stray line', `hello\n${config()}`, /line 1: Expected "key = value"/],
])('%s is named', ([, text, message]) => {
  expect(() => parse(text)).toThrow(message);
});

test('a damaged file is either read to usable parameters or refused as input', () => {
  const text = config({ gt: 'gtfb.channel_count = 50', hcl: 'nap.do_lowpass = no' });
  const damage = fc.tuple(fc.nat(text.length), fc.nat(20), fc.string({ maxLength: 6 }));
  const survives = ([at, length, insert]) => {
    try {
      return Boolean(auditoryParameters(parse(text.slice(0, at) + insert + text.slice(at + length))));
    } catch (error) {
      return error instanceof InputError && error.message.startsWith('my.aimcconfig');
    }
  };
  fc.assert(fc.property(damage, survives), { seed: 1, numRuns: 500 });
});
