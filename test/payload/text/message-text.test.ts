import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { messageType, SoundChunkCollection } from '../../../src/index.js';
import { payloadToJson } from '../../../src/payload/text/json.js';
import { encodeMessageText, formatMessageText } from '../../../src/payload/text/message-text.js';
import { describePayload, summarisePayload } from '../../../src/payload/text/summary.js';

const { root } = protobuf.parse(`
  syntax = "proto2";
  message Part { required int32 id = 1; optional Kind kind = 2; }
  enum Kind { SELF = 0; OTHER = 1; }
  message All {
    optional string text = 1;
    optional bytes blob = 2;
    optional sint64 low = 3;
    optional fixed64 high = 4;
    optional float ratio = 5;
    repeated double pos_x_y = 6;
    repeated Kind kinds = 7;
    repeated Part parts = 8;
    map<int64, Kind> by_number = 9;
    map<string, Part> byName = 10;
    optional group Extra = 11 { optional bool on = 12; }
    extensions 100 to 199;
  }
  extend All { optional int32 added_later = 100; }`);
const type = root.resolveAll().lookupType('All');
const All = messageType(type);
const read = (text) => All.decode(encodeMessageText(type, text));

test('nesting, lists, maps, enums with or without quotes, and escaped bytes are read', () => {
  const message = read(`{
    text: "SELF" 'ü' blob: "\\000\\xff\\"" # a comment with "quotes" and {
    low: -9223372036854775808, high: 18446744073709551615; ratio: 0.5f pos_x_y: [1, - 2.5, nan]
    kinds: ["OTHER", SELF, 1] parts: [{ id: 1 kind: 'OTHER' }, < id: 2 >] parts { id: 3 }
    by_number { key: 9007199254740993 value: "OTHER" } byName { key: "k" value { id: 4 kind: "SELF" } }
  }`);
  expect(payloadToJson(message)).toEqual({
    text: 'SELFü',
    blob: '00ff22',
    low: '-9223372036854775808',
    high: '18446744073709551615',
    ratio: 0.5,
    posXY: [1, -2.5, 'NaN'],
    kinds: [1, 0, 1],
    parts: [{ id: 1, kind: 1 }, { id: 2 }, { id: 3 }],
    byNumber: { '9007199254740993': 1 },
    byName: { k: { id: 4, kind: 0 } },
  });
});

test('a message is shown with the names of its .proto file, and readable text', () => {
  const text = [
    ...['text: "Küche \\\\303 \\u009b"', 'blob: "\\303\\274"', 'ratio: 0.1', 'pos_x_y: -0'],
    ...['by_number {', '  key: -5', '  value: OTHER', '}'],
    ...['byName {', '  key: "é"', '  value {', '    id: 1', '  }', '}'],
    ...['Extra {', '  on: true', '}', '[added_later]: 3'],
  ].join('\n');
  expect(formatMessageText(type, encodeMessageText(type, text))).toBe(text);
});

test('every message reads back from its text', () => {
  const part = fc.record({ id: fc.integer(), kind: fc.nat(1) }, { requiredKeys: ['id'] });
  const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const fields = {
    text: fc.string({ unit: 'binary' }),
    blob: fc.uint8Array(),
    low: int64,
    high: fc.bigInt(0n, 2n ** 64n - 1n),
    ratio: fc.float(),
    posXY: fc.array(fc.double()),
    parts: fc.array(part),
    byNumber: fc.dictionary(int64.map(String), fc.nat(1)),
    byName: fc.dictionary(fc.string({ unit: 'binary' }), part),
  };
  fc.assert(
    fc.property(fc.record(fields, { requiredKeys: [] }), (input) => {
      const bytes = All.encode(input);
      expect(payloadToJson(read(formatMessageText(type, bytes)))).toEqual(payloadToJson(All.decode(bytes)));
    }),
  );
});

test.each([
  ['text: "a" txet: 1', /line 1, column 11.*unknown field 'txet'.*fields are: text, blob/],
  ['parts { id: 1 }\nparts { id: 2 kind: "BOTH" }', /line 2, column 21.*takes SELF, OTHER/],
  ['low: 1 high: 18446744073709551616 ratio: 1', /column 14.*out of range/],
  ['high: -1', /column 7.*unsigned/],
  ['parts { id: 1 } parts { kind: SELF } low: 1', /column 36.*required field id/],
  ['low: 1\n\nlow: 2', /line 3, column 6.*multiple values/],
  ['text: 5', /column 7.*expected string/],
  ['text: "a', /column 7.*unterminated/],
  ['text: "\\377"', /column 7.*UTF-8/],
  ['low 1', /column 5.*expected ':'/],
  ['{ parts { id: 1 }', /at its end.*expected '\}'/],
  ['ratio: 1e39 low: 1', /column 8.*range for a float/],
  ['pos_x_y: 1e999', /column 10.*range/],
])('the error in %s has a position', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('any run of tokens is either a message or an input error', () => {
  const words = [
    'text',
    'parts',
    'id',
    'kinds',
    'byName',
    'key',
    'value',
    'SELF',
    '"SELF"',
    '1',
    '__proto__',
    '"',
    '\\',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words, ...'{}<>[]::,-#\n')), (tokens) => {
      try {
        expect(read(tokens.join(' ')).$type).toBe(type);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('summaries describe audio, cut what is long, and hold no control character', () => {
  const chunk = { data: new Uint8Array(64_000), sampleCount: 16_000, rate: 16_000, channels: 2 };
  const audio = SoundChunkCollection.decode(SoundChunkCollection.encode({ element: [chunk] }));
  expect(summarisePayload({ wireSchema: SoundChunkCollection.wireSchema, data: audio })).toBe(
    'element { audio: 1.000 s, 16000 samples, 16000 Hz, 2 channels, S16LE, 62.5 KiB }',
  );
  const data = All.decode(
    All.encode({ text: '\x1b[2J', blob: new Uint8Array(5000), posXY: Array(576).fill(1) }),
  );
  const lines = describePayload({ wireSchema: '.All', data });
  expect(lines.slice(0, 2)).toEqual(['text: "\\u001b[2J"', `blob: bytes:${'00'.repeat(32)}… (4.9 KiB)`]);
  expect(lines.at(-1)).toBe('… (556 more of pos_x_y)');
  expect(summarisePayload({ wireSchema: '.All', data }, 40)).toHaveLength(40);
});
