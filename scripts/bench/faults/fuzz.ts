// Seeded fuzzing of what a peer can send. Each function throws with the smallest input that breaks it.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { view } from '../../../src/bytes.js';
import { Hub } from '../../../src/transport/hub.js';
import { ClientLink } from '../../../src/transport/stream/client-link.js';
import type { Channel, ChannelEvents, Connector } from '../../../src/transport/stream/connector.js';
import { type ControlVerb, controlFrame } from '../../../src/transport/stream/control.js';
import { GREETING } from '../../../src/transport/stream/link.js';
import { ServerLink } from '../../../src/transport/stream/server-link.js';
import { ProtocolError } from '../../../src/wire/errors.js';
import { type Frame, NO_CAUSES, NO_ENTRIES, PART_FLAG, payloadOf } from '../../../src/wire/frame.js';
import { encodeFrame } from '../../../src/wire/frame-encoder.js';
import { FrameSplitter } from '../../../src/wire/frame-splitter.js';

const SENDERS = ['d8fbfef4-4eb0-4c89-9716-c425ded3c527', 'bf948d47-618f-4b04-aac5-0ab5a1a79267'];
const LIMITS = { maxFrameSize: 2 ** 20, stallTimeout: 60_000, silenceTimeout: 60_000, noDelay: true };

const bytesOf = ({ bytes, start, end }: Frame): Uint8Array => view(bytes, start, end);

function event(senderId: string, sequenceNumber: number, size: number, maxAge = 0): Frame {
  const time = 1.7e15;
  const details = { method: undefined, causes: NO_CAUSES, userInfos: NO_ENTRIES, userTimes: NO_ENTRIES };
  const header = {
    scope: '/a/',
    wireSchema: 'bytes',
    senderId,
    sequenceNumber,
    createTime: time,
    sendTime: time,
  };
  return encodeFrame({ ...header, ...details, maxAge }, Buffer.alloc(size, sequenceNumber));
}

function part(bytes: Uint8Array): Uint8Array {
  const prefix = Buffer.alloc(4);
  prefix.writeUInt32LE(PART_FLAG + bytes.length);
  return Buffer.concat([prefix, bytes]);
}

/** A damaged stream gives frames or a ProtocolError, and the same however it is cut into chunks. */
export function fuzzFrames(seed: number, numRuns: number): void {
  const steady = Array.from({ length: 40 }, (_, number) => bytesOf(event(SENDERS[0], number, 5)));
  const large = bytesOf(event(SENDERS[1], 0, 300, 500));
  const stream = Buffer.concat([part(large.subarray(0, 2)), ...steady, part(large.subarray(2)), steady[0]]);
  const read = (bytes: Uint8Array, chunkSize: number): string[] => {
    const seen: string[] = [];
    const splitter = new FrameSplitter((frame) => {
      seen.push(
        `${frame.scope} ${frame.senderId} ${frame.sequenceNumber} ${frame.sendTime} ${payloadOf(frame)}`,
      );
    }, LIMITS.maxFrameSize);
    splitter.acceptParts();
    try {
      for (let at = 0; at < bytes.length; at += chunkSize) splitter.push(bytes.subarray(at, at + chunkSize));
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      seen.push(error.message);
    }
    return seen;
  };
  assert.equal(read(stream, 7).length, 42);
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat(stream.length - 1)), fc.nat(255)), { maxLength: 4 });
  const property = fc.property(damage, fc.integer({ min: 1, max: 500 }), (changes, chunkSize) => {
    const bytes = Buffer.from(stream);
    for (const [at, value] of changes) bytes[at] = value;
    assert.deepEqual(read(bytes, chunkSize), read(bytes, bytes.length));
  });
  fc.assert(property, { seed, numRuns });
}

/** Written as a record, so that the compiler notices a verb that is missing. */
const VERBS: Record<ControlVerb | 'unknown', true> = {
  hello: true,
  welcome: true,
  listen: true,
  listening: true,
  unlisten: true,
  filter: true,
  taken: true,
  peer: true,
  ask: true,
  flush: true,
  flushed: true,
  hold: true,
  free: true,
  slow: true,
  claim: true,
  leaving: true,
  keeping: true,
  dropped: true,
  unknown: true,
};

const sender = fc.constantFrom(...SENDERS);
const amount = fc.oneof(fc.nat(3e6), fc.constantFrom(-1, 0.5, Number.NaN, Number.POSITIVE_INFINITY, 2 ** 53));
const argument = fc.oneof(
  fc.constantFrom('', '/', '/a/'),
  fc.string({ unit: 'binary' }),
  sender,
  amount.map(String),
);
const step = fc.oneof(
  fc.record({ verb: fc.constantFrom(...Object.keys(VERBS)), argument }),
  fc.record({ verb: fc.constant('taken'), argument: amount.map(String) }),
  fc.record({
    verb: fc.constant('hold'),
    argument: fc.tuple(sender, fc.nat(1e5)).map(([id, bytes]) => `${id} ${bytes} x`),
  }),
  { weight: 2, arbitrary: fc.record({ send: sender, size: fc.constantFrom(1, 1, 3000, 70_000, 600_000) }) },
);

/**
 * Whatever verbs come, a link either ends with a ProtocolError or writes each informer's events whole and in
 * order, and in both cases it lets every publisher go.
 */
export function fuzzVerbs(seed: number, numRuns: number): Promise<void> {
  const property = fc.asyncProperty(
    fc.boolean(),
    fc.boolean(),
    fc.array(step, { maxLength: 40, size: 'max' }),
    async (isServer, isFull, steps) => {
      const [sent, written] = [new Map<string, number>(), new Map<string, number>()];
      const count = (counts: Map<string, number>, id: string): number => {
        counts.set(id, (counts.get(id) ?? 0) + 1);
        return (counts.get(id) as number) - 1;
      };
      const reader = new FrameSplitter((frame) => {
        if (frame.scope !== '/a/') return;
        assert.equal(frame.sequenceNumber, count(written, frame.senderId));
        const payload = payloadOf(frame);
        assert.ok(Buffer.alloc(payload.length, frame.sequenceNumber).equals(payload));
      });
      reader.acceptParts();
      let events!: ChannelEvents;
      const channel: Channel = {
        peer: 'fuzzer',
        start: (given) => (events = given),
        write(bytes, done) {
          if (bytes !== GREETING) reader.push(bytes);
          queueMicrotask(done);
        },
        pause() {},
        resume() {},
        end() {},
        destroy: () => queueMicrotask(() => events.close()),
      };
      const host = { receive() {}, status() {}, report() {} };
      const link = isServer
        ? new ServerLink(channel, LIMITS, new Hub(), host)
        : new ClientLink(channel, { url: 'fuzz:', limits: LIMITS } as Connector, host);
      const say = (verb: string, text: string): void =>
        events.data(bytesOf(controlFrame(verb as ControlVerb, text)));
      let held = 0;
      const source = {
        hold: (bytes: number) => (held += bytes),
        release: (bytes: number) => (held -= bytes),
      };

      if (!isServer) events.data(GREETING);
      say(isServer ? 'hello' : 'welcome', '');
      if (isFull) say('peer', 'fuzzer');
      for (const next of steps) {
        if ('verb' in next) {
          say(next.verb, next.argument);
        } else {
          link.send(event(next.send, count(sent, next.send), next.size), source);
        }
        await undefined;
      }
      events.end();
      events.close();
      if (
        !((await link.closed) instanceof ProtocolError) &&
        !steps.some((next) => 'verb' in next && next.verb === 'leaving')
      )
        assert.deepEqual(written, sent);
      assert.equal(held, 0);
    },
  );
  return fc.assert(property, { seed, numRuns });
}
