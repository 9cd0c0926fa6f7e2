import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import zstd from '@foxglove/wasm-zstd';
import { McapIndexedReader, McapStreamReader, McapWriter, TempBuffer } from '@mcap/core';
import protobuf from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';
import { expect, test } from 'vitest';
import { bundledTypes } from '../../src/payload/generated/messages.js';
import { TypeCatalog } from '../../src/payload/proto/catalog.js';
import { descriptorSet } from '../../src/recording/mcap/descriptors.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { all, assortedEvents, encode, plain, readAll, saved, sender } from './support.js';

async function indexed(bytes) {
  const reader = await McapIndexedReader.Initialize({ readable: new TempBuffer(new Uint8Array(bytes)) });
  const messages = await all(reader.readMessages({ validateCrcs: true }));
  const described = messages.map((message) => {
    const channel = reader.channelsById.get(message.channelId);
    return { ...message, channel, schema: reader.schemasById.get(channel.schemaId) };
  });
  return { reader, messages: described };
}

function protocDecode(protoc, set, name, input) {
  const path = join(scratchFolder(), 'set.pb');
  writeFileSync(path, set);
  const text = execFileSync(protoc, [`--descriptor_set_in=${path}`, `--decode=${name}`], {
    input,
    stdio: 'pipe',
  });
  return text.toString().replace(/\s+/g, ' ').trim();
}

/** The file as another tool would save it. */
async function rewritten(bytes, options, choose = (messages) => messages) {
  const { reader, messages } = await indexed(bytes);
  const writable = new TempBuffer();
  const writer = new McapWriter({ writable, chunkSize: 300, startChannelId: 40, ...options });
  await writer.start({ profile: '', library: 'another tool' });
  const [schemas, channels] = [new Map(), new Map()];
  for (const [id, schema] of reader.schemasById) schemas.set(id, await writer.registerSchema(schema));
  for (const [id, channel] of reader.channelsById) {
    channels.set(
      id,
      await writer.registerChannel({ ...channel, schemaId: schemas.get(channel.schemaId) ?? 0 }),
    );
  }
  for (const message of choose(messages))
    await writer.addMessage({ ...message, channelId: channels.get(message.channelId) });
  await writer.end();
  return Buffer.from(writable.get());
}

test("the library's readers take the file, and its embedded schemas alone decode it", async () => {
  const bytes = encode(assortedEvents(), { perChunk: 4 });
  const stream = new McapStreamReader();
  stream.append(bytes);
  while (stream.nextRecord());
  expect(stream.done()).toBe(true);

  const { reader, messages } = await indexed(bytes);
  expect(reader.statistics).toMatchObject({ messageCount: 30n, chunkCount: 4 });
  const topics = [...reader.channelsById.values()].map(({ topic }) => topic);
  expect(topics).toEqual([...new Set(topics)]);
  expect(topics).toEqual(expect.arrayContaining(['/robot/value', '/robot/value:2']));
  const decoded = ({ schema, data }) => {
    const type = protobuf.Root.fromDescriptor(descriptor.FileDescriptorSet.decode(schema.data)).lookupType(
      schema.name,
    );
    return type.toObject(type.decode(data), { longs: String, bytes: String });
  };
  const on = (topic) =>
    messages.filter(({ channel, schema }) => channel.topic.split(':')[0] === topic && schema).map(decoded);
  expect(on('/robot/value').map(({ value }) => value)).toEqual([
    ...[undefined, true, '-9223372036854775808', '9007199254740993', '18446744073709551615'],
    ...[-5, 4294967295, 0.25, -1e300, 'grüß', 'AP8='],
  ]);
  expect(on('/nao/audition/soundevent')).toEqual([{ name: 'knock', confidence: 0.5 }]);
  expect(JSON.stringify(on('/__rsb/headers')[3])).toContain('"timestamp":"18446744073709551615"');
});

test('protoc decodes every payload that has a schema, and accepts every bundled type', async (context) => {
  const protoc = needProgram(context, 'protoc');
  const { messages } = await indexed(encode(assortedEvents()));
  const texts = messages
    .filter(
      ({ schema, channel, sequence }) => schema && (channel.topic !== '/__rsb/headers' || sequence === 3),
    )
    .map(({ schema, data }) => protocDecode(protoc, schema.data, schema.name, data));
  expect(texts).toContain('value: 18446744073709551615');
  expect(texts).toContain('name: "knock" confidence: 0.5');
  expect(texts.join()).toMatch(/sample_count: 8 channels: 1 rate: 16000 sample_type: SAMPLE_S16/);
  expect(texts.join()).toMatch(/causes { sender_id: .* sequence_number: 4294967295 } method: "REQUEST"/);
  for (const { reflection, wireSchema } of bundledTypes) {
    expect(protocDecode(protoc, descriptorSet(reflection), wireSchema.slice(1), '')).toBe('');
  }
});

test("protoc accepts a user's type with imports, maps, oneofs and recursion", async (context) => {
  const protoc = needProgram(context, 'protoc');
  const folder = scratchFolder({
    'geo/Point.proto': `syntax = "proto2"; package geo;
      message Point { optional double x = 1 [default = inf]; repeated int32 path = 2 [packed = true];
        optional bytes mark = 3 [default = "a\\\\b"]; optional group Extra = 4 { optional int32 n = 5; } }`,
    'robot/Pose.proto': `syntax = "proto3"; package robot;
      import "geo/Point.proto"; import "google/protobuf/timestamp.proto"; import "google/protobuf/struct.proto";
      enum Mood { option allow_alias = true; CALM = 0; QUIET = 0; BUSY = 1; }
      message Link { Pose to = 1; }
      message Pose { optional uint64 big_count = 1; map<string, geo.Point> named_points = 2;
        oneof the_goal { string place = 3; Link link = 4; } Mood mood = 5; repeated Mood past = 6;
        google.protobuf.Timestamp at = 7; google.protobuf.Struct extra = 8; }`,
  });
  const type = await (await TypeCatalog.load([folder], [], true)).require('.robot.Pose');
  const pose = {
    bigCount: 2n ** 64n - 1n,
    namedPoints: { a: { x: 1, path: [1, 2] } },
    link: { to: { mood: 1 } },
    past: [1],
    at: { seconds: 5 },
  };
  const bytes = encode([sender(1, '/arm/')(0, type, pose)], { types: [type] });
  const { schema, data } = (await indexed(bytes)).messages.find(({ channel }) => channel.topic === '/arm');
  expect(protocDecode(protoc, schema.data, schema.name, data)).toBe(
    'big_count: 18446744073709551615 named_points { key: "a" value { x: 1 path: 1 path: 2 } } ' +
      'link { to { mood: BUSY } } past: BUSY at { seconds: 5 }',
  );
  expect(bytes.includes(folder)).toBe(false);
});

test.for([
  [
    'packages that import each other',
    {
      'a/Base.proto': 'package a; message Base { optional int32 n = 1; }',
      'b/Mid.proto': 'package b; import "a/Base.proto"; message Mid { optional a.Base base = 1; }',
      'Top.proto': 'package a; import "b/Mid.proto"; message Top { optional b.Mid mid = 1; }',
    },
    { mid: { base: { n: 1 } } },
    'mid { base { n: 1 } }',
  ],
  [
    'proto2 beside proto3 in one package, in files of one name',
    {
      'old/Top.proto': 'package a; message Old { required int32 n = 1 [default = 3]; }',
      'Top.proto': `syntax = "proto3"; package a; import "old/Top.proto";
        message Top { Old old = 1; optional int32 z = 2; }`,
    },
    { old: { n: 1 }, z: 0 },
    'old { n: 1 } z: 0',
  ],
  [
    'an edition beside proto3',
    {
      'New.proto': `edition = "2023"; package a; enum Gear { LOW = 0; HIGH = 1; }
        message New { message Part { int32 n = 1; } repeated int32 steps = 1;
          Part part = 2 [features.message_encoding = DELIMITED]; }`,
      'Top.proto': `syntax = "proto3"; package a; import "New.proto";
        message Top { optional Gear gear = 1; New new = 2; }`,
    },
    { gear: 1, new: { steps: [1], part: { n: 2 } } },
    'gear: HIGH new { steps: 1 Part { n: 2 } }',
  ],
  [
    'a generated collection',
    {
      'Tone.proto': 'package a;\n// @create_collection\nmessage Tone { optional int32 hz = 1; }',
      'Top.proto':
        'package a; import "ToneCollection.proto"; message Top { optional ToneCollection all = 1; }',
    },
    { all: { element: [{ hz: 440 }] } },
    'all { element { hz: 440 } }',
  ],
])('protoc accepts the schema of %s', async ([, files, fields, text], context) => {
  const protoc = needProgram(context, 'protoc');
  const type = (await TypeCatalog.load([scratchFolder(files)], ['Top.proto'], false)).get('.a.Top');
  const set = descriptorSet(type.reflection);
  expect(protocDecode(protoc, set, 'a.Top', type.encode(fields))).toBe(text);
  expect(descriptor.FileDescriptorSet.decode(set).file).toHaveLength(
    Object.keys(files).length + ('all' in fields),
  );
});

test("a schema's defaults are those that protoc makes of the file", async (context) => {
  const protoc = needProgram(context, 'protoc');
  const folder = scratchFolder({
    'A.proto': String.raw`syntax = "proto2"; message A {
      optional bytes a = 1 [default = "\377\001"]; optional int64 b = 2 [default = 9223372036854775807];
      optional uint64 c = 3 [default = 0xFFFFFFFFFFFFFFFF]; optional string d = 4 [default = "\303\251"];
      optional sint32 e = 5 [default = -010]; optional double f = 6 [default = -inf]; }`,
  });
  execFileSync(protoc, ['-I.', 'A.proto', '-o', 'set.pb'], { cwd: folder });
  const defaults = (set) =>
    descriptor.FileDescriptorSet.decode(set).file[0].messageType[0].field.map((field) => field.defaultValue);
  const { reflection } = await (await TypeCatalog.load([folder], [], true)).require('.A');
  expect(defaults(descriptorSet(reflection))).toEqual(defaults(readFileSync(join(folder, 'set.pb'))));
});

const withZstd = (data) => ({ compression: 'zstd', compressedData: zstd.compress(data) });

test.for([
  ['with zstd', { compressChunk: withZstd }],
  ['without chunks', { useChunks: false }],
  [
    'without a summary',
    { useChunkIndex: false, repeatChannels: false, repeatSchemas: false, compressChunk: withZstd },
  ],
  ['out of order', {}, (messages) => messages.toSorted((a, b) => b.channelId - a.channelId)],
])('a recording that another tool saved %s reads the same', async ([, options, choose]) => {
  await zstd.isLoaded;
  const events = assortedEvents();
  const path = saved(await rewritten(encode(events), options, choose));
  expect(await readAll(path)).toEqual({ events: events.map(plain), warnings: [] });
  expect(await readAll(path, 3000, 9000)).toEqual({ events: events.slice(3, 9).map(plain), warnings: [] });
});

test('lz4 chunks are read, and another compression is named with the remedy', async (context) => {
  const lz4 = needProgram(context, 'lz4');
  const events = assortedEvents();
  const compressChunk = (input) => ({
    compression: 'lz4',
    compressedData: execFileSync(lz4, ['-c'], { input }),
  });
  const path = saved(await rewritten(encode(events), { compressChunk, chunkSize: 3000 }));
  expect(await readAll(path)).toEqual({ events: events.map(plain), warnings: [] });
  const odd = await rewritten(encode(events), {
    compressChunk: (data) => ({ compression: 'bz2', compressedData: data }),
  });
  await expect(readAll(saved(odd))).rejects.toThrow(/"bz2". Rewrite it with zstd, lz4 or no compression/);
});

test('payloads whose headers a tool filtered out still play, with a warning', async () => {
  const events = assortedEvents();
  const payloadsOnly = (messages) => messages.filter(({ channel }) => channel.topic !== '/__rsb/headers');
  const read = await readAll(saved(await rewritten(encode(events), {}, payloadsOnly)));
  const essence = ({ time, scope, wireSchema, payload }) => ({ time, scope, wireSchema, payload });
  expect(read.events.map(essence)).toEqual(events.map(plain).map(essence));
  expect(read.warnings).toEqual([expect.stringMatching(/without RSB headers/)]);
});

test('messages that their writer did not number get distinct ids', async () => {
  const event = assortedEvents()[0];
  const unnumbered = (messages) => [0, 1, 2].map(() => ({ ...messages[1], sequence: 0 }));
  const read = await readAll(saved(await rewritten(encode([event]), {}, unnumbered)));
  expect(read.events.map(({ sequenceNumber }) => sequenceNumber)).toEqual([0, 1, 2]);
});
