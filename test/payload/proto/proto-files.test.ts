import { join } from 'node:path';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { messageType } from '../../../src/payload/message-type.js';
import { TypeCatalog } from '../../../src/payload/proto/catalog.js';
import { restoreDefault } from '../../../src/payload/proto/exact-defaults.js';
import { ProtoSource } from '../../../src/payload/proto/proto-source.js';
import { payloadToJson } from '../../../src/payload/text/json.js';
import { scratchFolder } from '../../support/folders.js';

const load = (files, patterns = ['.']) => {
  const folder = scratchFolder(files);
  return TypeCatalog.load(
    [folder],
    patterns.map((pattern) => join(folder, pattern)),
    true,
  );
};

test.each([
  ['message A {\n optional int32 a = 1\n}', /:3: expected ";" before "}"/],
  ['// one\n// two\nmessage A {\n optional int32 a = 1;', /:4: the file ends too early/],
  ['message A {\n int32 a = 1;\n}', /:2: illegal token 'int32'/],
  ['\nsyntax = "proto4";', /:2: the syntax must be/],
  ['edition = "1999";', /:1: illegal edition/],
  ['message A {\n optional int32 a = 1;\n optional int32 b = 1;\n\n}', /:3: duplicate id 1/],
  ['message A {\n optional int32 a = 1;\n\n optional bool a = 2;\n}', /:4: duplicate name 'a'/],
  ['message A {\n reserved 2;\n optional int32 a = 2;\n}', /:3: id 2 is reserved/],
  ['message A {\n optional int32 a = 0;\n}', /:2: a field's number must be/],
  ['// optional B b = 1;\nmessage A {\n map<string, B> b = 1;\n}', /:3: the type B is not defined/],
  ['enum E { X = 0; }\nmessage A {\n optional E e = 1 [default = Y];\n}', /:3: the default Y is not/],
  ['extend B {\n optional int32 b = 100;\n}', /:2: B is not defined/],
  ['/* import "gone.proto"; */\nimport "gone.proto";', /:2: it imports gone\.proto.*-I/],
  ['import "B.proto";\nimport "BCollection.proto";', /:2: it imports BCollection\.proto/],
  ['\nmessage Other {}', /B\.proto:1: duplicate name 'Other'.*Another file/],
])('the fault in %j is placed', async (text, message) => {
  const loading = load({ 'A.proto': text, 'B.proto': 'message Other {}' });
  await expect(loading).rejects.toThrow(message);
  await expect(loading).rejects.toThrow(/\/[AB]\.proto:\d+: /);
});

test('a folder is found whatever its name, and a wildcard passes over hidden files', async () => {
  const files = { 'old (1)/[x]/A.proto': 'message A {}', 'old (1)/.B.proto': 'broken' };
  for (const pattern of ['old (1)', 'old (1)/**', 'old (1)/[x]/*.proto']) {
    expect((await load(files, [pattern])).get('.A')).toBeDefined();
  }
});

const TONES = {
  'demo/Tone.proto': `package demo;
    /**
     * A tone.
     * @create_collection
     * @author somebody
     */

    message Tone { required double hz = 1; }
    message Rest {}`,
  'demo/Tune.proto': `package demo; import "demo/ToneCollection.proto";
    import "rst/audition/SoundChunkCollection.proto";
    message Tune { required ToneCollection tones = 1; optional rst.audition.SoundChunkCollection audio = 2; }`,
};

test.each([[['.']], [['demo/Tune.proto']], [['demo/Tone.proto']], [[]]])(
  'a message marked @create_collection has a collection, after loading %j',
  async (patterns) => {
    const types = await load(TONES, patterns);
    const collection = await types.require('.demo.ToneCollection');
    expect([...collection.encode({ element: [{ hz: 0 }] })]).toEqual([10, 9, 9, 0, 0, 0, 0, 0, 0, 0, 0]);
    expect(await types.find('.demo.RestCollection')).toBeUndefined();
  },
);

test('a collection whose file exists is taken from there', async () => {
  const written = 'package demo; message ToneCollection { optional string own = 1; }';
  const types = await load({ ...TONES, 'demo/ToneCollection.proto': written });
  expect(Object.keys(types.get('.demo.ToneCollection').reflection.fields)).toEqual(['own']);
});

function defaultsOf(fields) {
  const root = new protobuf.Root();
  new ProtoSource('A.proto', `message A { ${fields} }`).parseInto(root);
  root.lookupType('A').fieldsArray.forEach(restoreDefault);
  return payloadToJson(messageType(root.resolveAll().lookupType('A')).decode(new Uint8Array()));
}

test.each([
  ['bytes', String.raw`"\377"`, 'ff'],
  ['bytes', '"abcd"', '61626364'],
  ['bytes', String.raw`"é\x00" /* "no" */ '\n\''`, 'c3a9000a27'],
  ['bytes', '""', ''],
  ['string', String.raw`"\303\251\u00e9\U0001F600, default = 1"`, 'éé😀, default = 1'],
  ['int64', '9223372036854775807', '9223372036854775807'],
  ['sint64', '-9223372036854775807', '-9223372036854775807'],
  ['uint64', '0xFFFFFFFFFFFFFFFF', '18446744073709551615'],
  ['fixed64', '01777777777777777777777', '18446744073709551615'],
  ['double', '1e-3', 0.001],
  ['double', '-inf', '-Infinity'],
])('the default of %s %s is exact', (type, literal, expected) => {
  expect(defaultsOf(`optional ${type} default = 1 [deprecated = true, default = ${literal}];`)).toEqual({
    default: expected,
  });
});

test('any bytes and any int64 survive as defaults', () => {
  const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
  const survives = (bytes, number) => {
    const escaped = [...bytes].map((byte) => `\\${byte.toString(8)}`).join('');
    const fields = `optional bytes b = 1 [default = "${escaped}"]; optional int64 n = 2 [default=${number}];`;
    expect(defaultsOf(fields)).toEqual({ b: Buffer.from(bytes).toString('hex'), n: String(number) });
  };
  fc.assert(fc.property(fc.uint8Array(), int64, survives), { seed: 1, numRuns: 50 });
});
