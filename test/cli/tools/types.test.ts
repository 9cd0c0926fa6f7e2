import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadTypes } from '../../../src/cli/type-options.js';
import { readPayload } from '../../../src/payload/files/read-payload.js';
import { payloadToJson } from '../../../src/payload/text/json.js';
import { scratchFolder } from '../../support/folders.js';
import { ROBOT_TYPES } from './robot-types.js';

const load = (options) => loadTypes({ onDemandIdlLoading: 'none', ...options });
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.each(['rst/robot/RobotCollision.proto', 'rst/**/*.proto', '*/r?bot/Robot*.proto', 'rst'])(
  '-l %s loads the file and its imports, with or without -I',
  async (pattern) => {
    const folder = scratchFolder(ROBOT_TYPES);
    for (const options of [
      { loadIdl: [join(folder, pattern)] },
      { idlPath: [folder], loadIdl: [pattern, pattern] },
    ]) {
      const types = await load(options);
      expect(types.get('.rst.robot.RobotCollision')).toBeDefined();
      expect(types.get('.rst.geometry.Translation')).toBeDefined();
    }
  },
);

test('types are found on demand, nested ones too, unless that is switched off', async () => {
  const idlPath = [scratchFolder({ 'bad/Type.proto': 'message {' }), scratchFolder(ROBOT_TYPES)];
  const types = await load({ idlPath, onDemandIdlLoading: 'blocking' });
  await expect(types.find('.bad.Type')).rejects.toThrow(/bad\/Type\.proto:1: /);
  expect(await types.find('.rst.kinematics.ObjectCollision.Geometry')).toBeDefined();
  expect(await types.find('.rst/robot/RobotCollision')).toBeUndefined();
  expect(types.get('.rst.robot.RobotCollision')).toBeUndefined();
  await expect((await load({ idlPath })).require('.rst.robot.RobotCollision')).rejects.toThrow(
    /-I FOLDER -l/,
  );
  await expect(types.require('.SoundEvent')).rejects.toThrow('Did you mean .rst.audition.SoundEvent?');
});

test('a file in UTF-16 may import bundled and well-known types, and proto3 defaults show in JSON', async () => {
  const source = `syntax = "proto3";\r\nimport "rst/audition/SoundEvent.proto"; import "google/protobuf/timestamp.proto";
    import "google/protobuf/descriptor.proto";
    message Heard { rst.audition.SoundEvent event = 1; google.protobuf.Timestamp at = 2; uint64 count = 3; }`;
  const types = await load({ loadIdl: [scratchFolder({ 'Heard.proto': utf16(source) })] });
  const { bytes } = await readPayload('pb:.Heard:{event {name: "a"} at {seconds: 5}}', async () => types);
  expect(payloadToJson(types.get('.Heard').decode(bytes))).toEqual({
    event: { name: 'a', ranking: [] },
    at: { seconds: '5', nanos: 0 },
    count: '0',
  });
});

test('a missing folder, file, import or type is named', async () => {
  const folder = scratchFolder({
    'a.proto': 'import "gone.proto";',
    'b.proto': 'message B { optional C c = 1; }',
  });
  await expect(load({ idlPath: [join(folder, 'x')] })).rejects.toThrow(/x is not a folder/);
  await expect(load({ loadIdl: [join(folder, 'x*.proto')] })).rejects.toThrow(/no \.proto file at/);
  await expect(load({ loadIdl: [join(folder, 'a.proto')] })).rejects.toThrow(/imports gone\.proto.*-I/);
  await expect(load({ loadIdl: [join(folder, 'b.proto')] })).rejects.toThrow(
    /b\.proto:1: the type C is not defined/,
  );
});

test('a payload file is sent as it is, in the encoding that it marks or that is named', async () => {
  const folder = scratchFolder({
    marked: utf16('é\r\n'),
    legacy: Buffer.of(0xe9, 0x80),
    message: utf16('name: "é"\r\n'),
    largest: Buffer.alloc(2 ** 26),
    larger: Buffer.alloc(2 ** 26 + 1),
  });
  const read = async (name, suffix = '', prefix = '') =>
    Buffer.from((await readPayload(`${prefix}#P"${join(folder, name)}"${suffix}`, () => load({}))).bytes);
  expect(String(await read('marked'))).toBe('é\r\n');
  expect(String(await read('legacy', ':latin-1'))).toBe('é\x80');
  expect(String(await read('legacy', ':windows-1252'))).toBe('é€');
  expect((await read('message', '', 'pb:.rst.audition.SoundEvent:')).toString('hex')).toBe('0a02c3a9');
  await expect(read('legacy')).rejects.toThrow(/not utf-8 text.*:latin-1/);
  await expect(read('legacy', ':klingon')).rejects.toThrow(/no encoding "klingon"/);
  await expect(read('absent')).rejects.toThrow(/no such file/);
  expect((await read('largest', ':binary')).length).toBe(2 ** 26);
  await expect(read('larger', ':binary')).rejects.toThrow(/limit of 64 MiB/);
});
