import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { messageType, SampleType, SoundChunk, SoundEvent } from '../../src/index.js';
import { Converters } from '../../src/payload/converters.js';

const converters = new Converters();
const roundTrip = (converter, value) => converter.decode(converter.encode(value));

const Sample = messageType(
  protobuf
    .parse(`syntax = "proto2"; package demo;
      message Sample {
        optional uint64 big = 1; optional sint64 signed = 2 [default = -3]; repeated fixed64 list = 3;
        map<string, int64> table = 4; optional Sample inner = 5; optional uint32 small = 6;
        map<sint64, bool> by_long = 7; map<uint32, bool> by_int = 8; map<bool, bool> by_bool = 9;
        oneof choice { bool left = 10; bool right = 11; }
        enum Kind { FIRST = 0; THIRD = 2; } optional Kind kind = 12; optional bytes raw = 13;
      }`)
    .root.lookupType('demo.Sample'),
);

test.for([
  ['bool', fc.boolean()],
  ['int32', fc.integer()],
  ['uint32', fc.integer({ min: 0, max: 2 ** 32 - 1 })],
  ['int64', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  ['uint64', fc.bigInt(0n, 2n ** 64n - 1n)],
  ['float', fc.float()],
  ['double', fc.double()],
  ['ascii-string', fc.string()],
  ['utf-8-string', fc.string({ unit: 'binary' }).map((text) => `\ufeff${text}`)],
  ['bytes', fc.uint8Array()],
])('any %s survives its converter', ([schema, values]) => {
  fc.assert(
    fc.property(values, (value) => void expect(roundTrip(converters.resolve(schema), value)).toEqual(value)),
  );
});

test.for([
  ['int32', 2 ** 31],
  ['int32', 1.5],
  ['uint32', -1],
  ['int64', 2n ** 63n],
  ['int64', 2 ** 53],
  ['uint64', 2n ** 64n],
  ['float', 1e39],
  ['double', '1'],
  ['bool', 1],
  ['ascii-string', 'ü'],
  ['void', 0],
  ['bytes', [1]],
])('schema %s refuses %s', ([schema, value]) => {
  expect(() => converters.resolve(schema).encode(value)).toThrow(/must/);
});

test('a value implies its schema, and a plain object has none', () => {
  const values = [undefined, true, 1n, 1, 'a', Buffer.alloc(1), SoundEvent.create({ name: 'a' })];
  expect(values.map((value) => converters.forValue(value).wireSchema)).toEqual(
    'void bool int64 double utf-8-string bytes .rst.audition.SoundEvent'.split(' '),
  );
  expect(() => converters.forValue({ name: 'a' })).toThrow(/No wire schema fits an object/);
});

test('64-bit fields are exact bigints wherever they stand', () => {
  const fields = {
    big: 2n ** 64n - 1n,
    signed: -(2n ** 63n),
    list: [2n ** 53n + 1n],
    table: { key: -1n },
    byLong: { '-9223372036854775808': true, 12345678: true, '4050765991979987505': false },
    inner: { big: 2n ** 53n + 1n },
  };
  expect(roundTrip(Sample, fields)).toMatchObject(fields);
  expect(Sample.create(fields)).toMatchObject(fields);
  expect(roundTrip(Sample, {}).signed).toBe(-3n);
});

test.for([
  [{ big: 2n ** 64n }, /demo.Sample.big must be an integer/],
  [{ inner: { small: -1 } }, /small must be an integer/],
  [{ list: 1n }, /must be an array/],
  [{ bigg: 1 }, /has no field "bigg"/],
  [{ inner: [] }, /must be an object with its fields, not an array/],
  [{ table: new Map([['key', 1n]]) }, /table must be a plain object/],
  [{ byInt: { '-1': true } }, /key of .demo.Sample.byInt must be an integer/],
  [{ byLong: { name: true } }, /key of .demo.Sample.byLong must be an integer/],
  [{ byBool: { yes: true } }, /must be true or false/],
  [{ left: true, right: true }, /only one of left, right/],
  [{ kind: 1 }, /kind must be one of FIRST, THIRD, not 1/],
])('an unfit field is refused by name (%#)', ([fields, message]) => {
  expect(() => Sample.encode(fields)).toThrow(message);
});

test('JSON.stringify gives 64-bit fields as text, wherever they stand', () => {
  const fields = {
    big: 2n ** 64n - 1n,
    table: { key: -1n },
    byLong: { 12345678: true },
    inner: { list: [3n] },
    kind: 2,
  };
  const expected = {
    big: '18446744073709551615',
    table: { key: '-1' },
    byLong: { 12345678: true },
    inner: { list: ['3'] },
    kind: 'THIRD',
  };
  const message = roundTrip(Sample, fields);
  expect(JSON.parse(JSON.stringify(message))).toEqual(expected);
  expect(JSON.stringify(message.inner)).toBe('{"list":["3"]}');
  expect(JSON.parse(JSON.stringify(Sample.reflection.decode(Sample.encode({ signed: -5n }))))).toEqual({
    signed: '-5',
  });
});

test('absent bytes read as an empty Uint8Array', () => {
  expect(roundTrip(Sample, {}).raw).toEqual(new Uint8Array());
});

test('a message that protobufjs decoded is sent as it came, and an open enum takes any number', () => {
  const bytes = Sample.encode({ byLong: { '-5': true }, right: false, big: 2n ** 60n });
  expect(Sample.encode(Sample.reflection.decode(bytes))).toEqual(bytes);
  const { root } = protobuf.parse('syntax = "proto3"; enum K { A = 0; } message M { K the_kind = 1; }', {
    keepCase: true,
  });
  expect(roundTrip(messageType(root.lookupType('M')), { the_kind: 7 }).the_kind).toBe(7);
});

test('a missing required field is named', () => {
  expect(() => SoundChunk.encode({ data: new Uint8Array() })).toThrow(/required field "sampleCount"/);
  expect(() => SoundChunk.decode(Uint8Array.of(0x10, 1))).toThrow(/not a valid .rst.audition.SoundChunk/);
});

test('absent fields read as their defaults and stay absent; explicit ones stay explicit', () => {
  const bare = roundTrip(SoundChunk, { data: new Uint8Array(), sampleCount: 0 });
  expect([bare.rate, bare.sampleType, bare.channels]).toEqual([44_100, SampleType.SAMPLE_S16, 1]);
  expect([...SoundChunk.encode(bare)]).toEqual([0x0a, 0, 0x10, 0]);
  const explicit = roundTrip(SoundChunk, { ...bare, channels: 1, sampleType: SampleType.SAMPLE_S8 });
  expect([...SoundChunk.encode(explicit)]).toEqual([0x0a, 0, 0x10, 0, 0x18, 1, 0x28, 0]);
});

test('a peer that knows only the name of a SoundEvent still reads it', () => {
  const historical = protobuf
    .parse('syntax = "proto2"; message E { required string name = 1; }')
    .root.lookupType('E');
  const event = {
    name: 'knock',
    confidence: 0.5,
    duration: 1,
    ranking: [{ name: 'knock', confidence: 0.5 }],
  };
  expect(historical.decode(SoundEvent.encode(event)).name).toBe('knock');
});
