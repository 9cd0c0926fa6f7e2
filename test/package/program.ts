// A user's program. It is compiled with strict settings against the installed package, and then run.
import { type BusEvent, connect, filters, RemoteError, SoundChunk, SoundEvent } from 'rsb-node';
import * as browser from 'rsb-node/browser';
import { defineComponent, inputs } from 'rsb-node/component';
import { blockToChunk, chunkToBlock, loadModel, type Sound, train } from 'rsb-node/sound';

function tone(frequency: number): Sound {
  const rate = 16_000;
  const samples = Float32Array.from(
    { length: rate / 2 },
    (_, index) => 0.5 * Math.sin((2 * Math.PI * frequency * index) / rate),
  );
  return { samples, rate };
}

const examples = [300, 310, 320, 3000, 3100, 3200].map((frequency) => ({
  sound: tone(frequency),
  labels: { class: frequency < 1000 ? 'low' : 'high' },
}));
await (await train(examples, { cache: false })).save('tones.model');
const model = await loadModel('tones.model');

const bus = await connect('inprocess:');
const results = await bus.informer('/result', { type: SoundEvent });
const reader = await bus.reader('/result', { type: SoundEvent, filters: [filters.origin(results.id)] });
await bus.listen(
  '/audio',
  async (event) => {
    const { best, confidence } = model.classify(chunkToBlock(event.data));
    await results.publish({ name: best, confidence }, { causes: [event] });
  },
  { type: SoundChunk },
);
await (await bus.informer('/audio')).publish(blockToChunk(tone(3050)));
const heard: BusEvent<SoundEvent> | undefined = await reader.read();

await bus.serve('/robot', { double: (value: number) => 2 * value });
const doubled: number = await (await bus.remote('/robot')).call('double', 21, { resultType: 'double' });

defineComponent({
  name: 'typed',
  input: inputs.soundEvents,
  output: { scope: '/length', type: 'double' },
  options: { scale: { type: 'number', default: 1 }, offset: { type: 'number' } },
  start({ input, output, options }) {
    input.onEvent(({ data }, origin) => output.publish(data.name.length * options.scale, origin));
    // @ts-expect-error An option without a default may be undefined.
    output.publish(options.offset);
  },
});

// @ts-expect-error A SoundEvent needs its name.
await results.publish({ confidence: 1 }).catch(() => {});
await bus.close();

console.log(heard?.data.name, doubled, browser.RemoteError === RemoteError, typeof browser.connect);
