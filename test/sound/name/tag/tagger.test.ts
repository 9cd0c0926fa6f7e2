import { join } from 'node:path';
import { expect, test } from 'vitest';
import tagger from '../../../../components/tagger.js';
import { testComponent } from '../../../../src/component-api.js';
import { Random } from '../../../../src/sound/dsp/random.js';
import { SoundsAndStretches } from '../../../../src/sound/find/stretches.js';
import {
  loadTagger,
  readClip,
  readDataset,
  train,
  withNetwork,
  writeWav,
} from '../../../../src/sound/index.js';
import { chooseClasses } from '../../../../src/sound/name/tag/choice.js';
import { parseClassNames } from '../../../../src/sound/name/tag/class-names.js';
import { scratchFolder } from '../../../support/folders.js';
import { LOCALLY, tone } from '../../../support/labelled-sounds.js';
import { needShared } from '../../../support/needs.js';
import { jsonLines, rsb } from '../../../support/processes.js';
import { CLASS_TABLE, TINY_CLASSES, tinyNetworkFile } from '../../../support/tiny-network.js';

const RATE = 16_000;

/** Faint noise, with tones given as frequency, onset and seconds. */
function scene(seconds, ...tones) {
  const random = new Random(1);
  const samples = new Float32Array(seconds * RATE).map(() => 0.003 * random.normal());
  for (const [frequency, onset, length] of tones)
    for (const [i, sample] of tone(frequency, length, RATE, 0.2).samples.entries())
      samples[onset * RATE + i] += sample;
  return { samples, rate: RATE };
}

const NAMES = ['Dog', 'Doorbell', 'Crying, sobbing', 'Keyboard (musical)', 'Ice, bell', 'Cow, bell', 'Siren'];
const chosen = (...lists) => chooseClasses(lists, NAMES).map((index) => NAMES[index]);

test('sounds are listed by their names or parts of them, however they are written', () => {
  expect(chosen('DOG, Crying, sobbing;door-bell,', 'sobbing')).toEqual([
    'Dog',
    'Crying, sobbing',
    'Doorbell',
  ]);
  expect(() => chosen('dorbell')).toThrow(/no sound "dorbell"\. Did you mean "Doorbell" or/);
  expect(() => chosen('dog,sirne')).toThrow(/Did you mean "Siren"\?/);
  expect(() => chosen('keyboard')).toThrow(/Did you mean "Keyboard \(musical\)"\?/);
  expect(() => chosen('bell')).toThrow(/could be "Ice, bell" or "Cow, bell"/);
  expect(() => chosen('xylophone')).toThrow(/"xylophone"\. "rsb sound tag .*--list"/);
  expect(() => chosen(' , ')).toThrow(/is empty/);
});

test('class names are read as people save them', () => {
  const names = Object.keys(TINY_CLASSES);
  const sorted = 'Classes\n\nDisplay Name;Index\nBeep, bleep;1\nHum;0\n;\nWhistle;2\n';
  for (const text of [CLASS_TABLE, sorted, `${names.join(' \n\n')}\n`])
    expect(parseClassNames(text, 'f')).toEqual(names);
  expect(() => parseClassNames('index,display_name\n0,a\n2,b', 'f')).toThrow(
    /f, line 3: the index 1 was expected/,
  );
});

test('a tagger names what is listed, several at once, anywhere in a long sound, and nothing in silence', async () => {
  const file = tinyNetworkFile();
  const [all, listed] = [await loadTagger(file), await loadTagger(file, { sounds: ['beep', 'whistle'] })];
  const labels = (tags) => tags.map(({ label }) => label).sort();
  const both = scene(1, [1000, 0, 1], [3500, 0, 1]);
  expect(labels(listed.tags(both))).toEqual(['Beep, bleep', 'Whistle']);
  expect(all.tags(both)).toHaveLength(1);
  const hum = scene(1, [200, 0, 1]);
  expect([all.classify(hum).label, listed.classify(hum).label]).toEqual(['Hum', 'unknown']);
  expect(listed.classify(scene(30, [3500, 20, 10])).label).toBe('Whistle');
  expect(all.classify({ samples: new Float32Array(RATE), rate: RATE })).toMatchObject({ confidence: 0 });
  const classes = join(scratchFolder({ 'two.txt': 'a\nb' }), 'two.txt');
  await expect(loadTagger(file, { classes })).rejects.toThrow(/2 class names.*"logits" \[any, 3\]/);
});

test('an output whose width is not declared is found by running the network', async () => {
  const tagger = await loadTagger(tinyNetworkFile({ declared: false }));
  expect(tagger.classify(scene(1, [200, 0, 1])).label).toBe('Hum');
});

test('short sounds and the stretches between them are the same however the stream is split', () => {
  const { samples } = scene(20, [1000, 8, 0.5], [1000, 10, 0.5]);
  const [whole, ...others] = [samples.length, 160, 7001].map((size) => {
    const cutter = new SoundsAndStretches(RATE);
    const segments = [];
    for (let at = 0; at < samples.length; at += size)
      segments.push(...cutter.push(samples.subarray(at, at + size)));
    return [...segments, ...cutter.flush()].map(({ onset, offset }) => [onset, offset]);
  });
  expect(whole.map(([onset]) => onset)).toEqual(
    [0, 5, 8, 10, 10.6, 15.6].map((time) => expect.closeTo(time, 0.7)),
  );
  expect(others).toEqual([whole, whole]);
});

test('the tagger and the command hear the same: a beep once, and a hum for as long as it lasts', async () => {
  const [onnx, file] = [tinyNetworkFile(), join(scratchFolder(), 'scene.wav')];
  await writeWav(file, scene(16, [200, 0, 16], [1000, 5.5, 1]));
  const live = await testComponent(tagger, { onnx, sounds: ['hum,beep'] });
  const audio = [];
  await live.bus.listen('/nao/audition/tagged/', ({ eventId }) => audio.push(eventId));
  await live.hear(file);
  await live.stop();
  const args = [
    'sound',
    'tag',
    '--onnx',
    onnx,
    '--sounds',
    'hum,beep',
    '--events',
    '--json',
    'gone.wav',
    file,
  ];
  const { code, stdout, stderr } = await rsb(args);
  const events = jsonLines(stdout);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^rsb: Cannot read gone.wav.*\n$/)]);
  expect(live.events.map(({ causes }) => causes.at(-1).eventId)).toEqual(audio);
  expect(live.events.map(({ scope, data }) => [scope, data.name, data.duration])).toEqual(
    events.map(({ label, onset, offset }) => [
      '/nao/audition/tag/',
      label,
      expect.closeTo(offset - onset, 2),
    ]),
  );
  const named = (name) => events.filter(({ label }) => label === name);
  expect(named('Beep, bleep').map(({ onset }) => onset)).toEqual([expect.closeTo(5.5, 1)]);
  expect(named('Hum').reduce((total, { onset, offset }) => total + offset - onset, 0)).toBeGreaterThan(15);
});

test('the real network names recorded sounds untaught, and from one example', async (context) => {
  const onnx = needShared(context, 'data/mn04/mn04_as.onnx');
  const clips = await readDataset(needShared(context, 'data/esc10'));
  const names = { dog_bark: 'Dog', baby_cry: 'Baby cry, infant cry', chainsaw: 'Chainsaw' };
  const take = (fold) =>
    Object.keys(names).map((name) =>
      clips.find(({ labels }) => labels.class === name && labels.fold === fold),
    );
  const real = await loadTagger(onnx, { sounds: ['dog,baby cry,chainsaw,rain'] });
  const recipe = await withNetwork(onnx, { preset: 'pretrained', augment: false });
  const model = await train(take('1'), { ...LOCALLY, recipe, label: 'class' });
  for (const clip of take('2')) {
    const sound = await readClip(clip);
    expect([real.classify(sound).best, model.classify(sound).best]).toEqual([
      names[clip.labels.class],
      clip.labels.class,
    ]);
  }
});
