import { EventEmitter, once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { joinSamples } from '../../src/audio/sound.js';
import { defineComponent, inputs, testComponent } from '../../src/component-api.js';
import { Random } from '../../src/sound/dsp/random.js';
import { fanNoise } from '../../src/sound/synthetic/synthesize.js';
import { chunksOf, SCOPES, START, send } from '../components/support.js';
import { until } from '../support/waiting.js';

const RATE = 48_000;
const secondsOf = (time) => Math.round((time - START) / 1e4) / 100;

/** Chunks of 0.1 s of fan noise, with a tone over each span of seconds. */
function scene(seconds, ...spans) {
  const samples = fanNoise(seconds, 0.002, new Random(1));
  for (const [from, to] of spans) {
    for (let i = Math.round(from * RATE); i < to * RATE; i++) samples[i] += 0.2 * Math.sin(i / 5);
  }
  return chunksOf({ samples, rate: RATE });
}

async function listener(input, listen) {
  const seen = [];
  const tested = await testComponent(
    defineComponent({ name: 'ear', input, start: ({ input }) => listen(input, seen) }),
  );
  onTestFinished(tested.stop);
  const informer = await tested.bus.informer(SCOPES.audio);
  return { ...tested, seen, feed: (chunks) => send(informer, chunks) };
}

const ofBlocks = () =>
  listener(inputs.audio, (input, seen) =>
    input.onStream(({ branch }) => ({
      push: ({ channels }, { createTime }) => seen.push(`${branch}${secondsOf(createTime)} ×${channels}`),
      gap: ({ reason, duration }) => seen.push(`${reason} ${duration.toFixed(1)}`),
      flush: () => seen.push(`${branch}flush`),
    })),
  );

const ofSounds = () =>
  listener(inputs.sounds, (input, seen) =>
    input.onSound(({ createTime, duration }) => seen.push([secondsOf(createTime), duration])),
  );

const near = (onset, duration) => [expect.closeTo(onset, 1), expect.closeTo(duration, 1)];

test('a handler gets every channel of its own stream with capture times, and is told of gaps and the end', async () => {
  const { feed, hear, seen, stop } = await ofBlocks();
  const chunks = scene(2);
  const four = chunksOf(
    { samples: new Float32Array(4 * 4800), rate: RATE, channels: 4 },
    { start: START + 1.1e6 },
  );
  await feed([chunks[0], chunks[1], chunks[10], four[0]]);
  await hear({ samples: new Float32Array(160), rate: 8000 }, { branch: 'r2/', createTime: START });
  await stop();
  expect(seen.join(', ')).toBe(
    '0 ×1, 0.1 ×1, flush, time 0.8, 1 ×1, flush, format 0.0, 1.1 ×4, r2/0 ×1, r2/flush, flush',
  );
});

test('blocks that arrive during a pause are one gap, which is no fault', async () => {
  const { feed, call, seen, logged } = await ofBlocks();
  const chunks = scene(1);
  await feed(chunks.slice(0, 2));
  await call('pause');
  await feed(chunks.slice(2, 9));
  await call('resume');
  await feed(chunks.slice(9));
  await call('drain');
  expect(seen.join(', ')).toBe('0 ×1, 0.1 ×1, flush, paused 0.7, 0.9 ×1');
  expect(logged.filter(({ level }) => level > 30)).toEqual([]);
});

test("the samples that a handler or a segmenter of one's own is given may be kept", async () => {
  const kept = { blocks: [], segmenter: [] };
  const { feed, call } = await listener(inputs.sounds, (input) => {
    input.onStream(() => (block) => kept.blocks.push(block.samples));
    const push = (samples) => kept.segmenter.push(samples) && [];
    input.onSound(() => {}, { segmenter: () => ({ push, flush: () => [] }) });
  });
  const chunks = scene(1.5, [0.8, 1.1]);
  await feed(chunks);
  await call('drain');
  const sent = joinSamples(chunks.map(([chunk]) => chunkToBlock(chunk).samples));
  for (const pieces of Object.values(kept)) {
    const heard = joinSamples(pieces);
    expect(heard.length).toBeGreaterThan(1.3 * RATE);
    expect(heard.every((sample, at) => sample === sent[at])).toBe(true);
  }
});

test('a pause takes effect at the chunk at which it was called, however many are still queued', async () => {
  const gate = new EventEmitter();
  const held = once(gate, 'open');
  const { feed, call, seen } = await listener(inputs.audio, (input, seen) =>
    input.onStream(() => (_, origin) => held.then(() => seen.push(secondsOf(origin.createTime)))),
  );
  const chunks = scene(0.6);
  await feed(chunks.slice(0, 2));
  await call('pause');
  await feed(chunks.slice(2, 4));
  await call('resume');
  await feed(chunks.slice(4));
  gate.emit('open');
  await call('drain');
  expect(seen).toEqual([0, 0.1, 0.4, 0.5]);
});

test.for([
  ['ends within the pause', [2.2, 2.5], []],
  ['goes on after the pause', [3, 4.8], []],
  ['begins as the pause ends', [4.1, 4.4], []],
  ['is open when the pause begins, and is cut there', [1.5, 3], [near(1.5, 0.5)]],
])('the next sound is heard, and nothing false, after one that %s', async ([, span, before]) => {
  const { feed, call, seen } = await ofSounds();
  const chunks = scene(7.5, span, [6, 6.4]);
  await feed(chunks.slice(0, 20));
  await call('pause');
  await feed(chunks.slice(20, 40));
  await call('resume');
  await feed(chunks.slice(40));
  await call('drain');
  expect(seen).toEqual([...before, near(6, 0.4)]);
});

test('a pause ends by itself after its limit, which a later call replaces', async () => {
  const { feed, call, seen, logged } = await ofSounds();
  for (const limit of [0, -1, 'long', 1e9])
    await expect(call('pause', limit)).rejects.toThrow(/as in pause\(5\)/);
  await call('pause', 3600n);
  expect(await call('paused')).toBe(true);
  await call('pause', 0.01);
  await until(() => logged.some(({ msg }) => msg.startsWith('resumed')));
  expect(await call('paused')).toBe(false);
  await feed(scene(3, [1.5, 1.9]));
  await call('drain');
  expect(seen).toEqual([near(1.5, 0.4)]);
});

test('a handler that throws costs one block or sound, and its place is logged', async () => {
  const { feed, call, seen, logged } = await listener(inputs.sounds, (input, seen) => {
    input.onStream(() => () => null.level);
    input.onSound(() => seen.push('sound') === 1 && null.name);
  });
  await feed(scene(4.5, [1.5, 1.8], [3, 3.3]));
  await call('drain');
  expect(seen).toHaveLength(2);
  expect(logged.filter(({ code }) => code === 'HANDLER_FAILED').map(({ msg }) => msg)).toEqual([
    expect.stringMatching(/^Skipped .*'level'.*listening\.test\.ts:\d+/),
    expect.stringMatching(/^Lost a sound .*'name'.*listening\.test\.ts:\d+/),
  ]);
});
