import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readScenes, channelsOf as signalsOf } from '../../../scripts/bench/direction/recordings.js';
import { convolved, randomRoom, responsesTo } from '../../../scripts/bench/direction/room.js';
import { parseChannels } from '../../../src/audio/intake/channel-choice.js';
import { InputError } from '../../../src/errors.js';
import { openArray } from '../../../src/hearing/locate/options.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { channelsOf, checkArray } from '../../../src/sound/locate/array.js';
import { readArray } from '../../../src/sound/locate/array-file.js';
import { layoutOf } from '../../../src/sound/locate/layout.js';
import { ARRAY_PRESETS } from '../../../src/sound/locate/presets.js';
import { mixed } from '../../../src/sound/synthetic/placing.js';
import { blockOf } from '../../audio/intake/support.js';
import { scratchFolder } from '../../support/folders.js';
import { needShared } from '../../support/needs.js';
import { bursts, heard, hiss, near, RATE, SQUARE, tracksOf } from './support.js';

const CLAPS = hiss(1.6, bursts(0.3, [0.4, 1.3]));
const PAIR = '"microphones": [[0, 0.03, 0], [0, -0.03, 0]]';
const read = (content) => readArray(join(scratchFolder({ 'array.json': content }), 'array.json'));

test('every preset is an array of the shape that its device has', () => {
  const shapes = Object.entries(ARRAY_PRESETS).map(([name, array]) => {
    checkArray(array);
    const { shape, width } = layoutOf(array);
    return `${name} ${shape} ${Math.round(1000 * width)}`;
  });
  expect(shapes).toEqual([
    'nao-v4 solid 121',
    'pepper flat 90',
    'respeaker-usb flat 64',
    'respeaker-4mic flat 81',
    'respeaker-6mic flat 93',
    'uma-8 flat 86',
    'matrix-creator flat 105',
    'matrix-voice flat 75',
    'ps-eye line 60',
    'kinect line 226',
  ]);
});

test('a preset takes its raw channels from the device, or all of audio that has no others', () => {
  const usb = ARRAY_PRESETS['respeaker-usb'];
  expect(channelsOf(usb, 6, undefined)).toEqual([1, 2, 3, 4]);
  expect(channelsOf(usb, 4, undefined)).toEqual([0, 1, 2, 3]);
  expect(channelsOf(usb, 8, [7, 6, 5, 4])).toEqual([7, 6, 5, 4]);
  expect(channelsOf({ ...SQUARE, channels: [1, 0, 3, 2] }, 4, undefined)).toEqual([1, 0, 3, 2]);
  expect(() => channelsOf(usb, 8, undefined)).toThrow(
    /has 8 channel.*4 microphones, on a device with 6.*--use-channels/,
  );
  expect(() => channelsOf(usb, 1, undefined)).toThrow(/has 1 channel.*Record a channel for each/);
});

test.for([
  ['{"microphones": [[32, 0, 0], [-32, 0, 0]]}', /64 m wide.*divide millimetres by 1000/],
  ['{"microphones": [[0, 0.1, 0], [0, 0, 0], [0, 0.1, 0]]}', /microphones 0 and 2 are in the same place/],
  ['{"microphones": [[0, 0.1, 0]]}', /1 microphone.*from 2 to 16/],
  ['{"microphones": [[0, 0.1, 0], [0, "a", 0]]}', /microphone 1 is not three numbers/],
  ['{"microphones": [[0, 0, 0.1], [0, 0, 0]]}', /upright line/],
  ['{"microphones": [[0, 0.1, 0], [0, 0, 0], [0, -0.1, 0]], "head": true}', /anything like a head/],
  ['[]', /no list of microphones/],
  ['', /no list of microphones/],
  [`{${PAIR}, "channels": [1, 1]}`, /2 different channels/],
  [`{${PAIR}, "rotate": 90}`, /Did you mean "rotation"/],
  [`{${PAIR}, "mask": [150, 210]}`, /each as two azimuths/],
  [`{${PAIR}`, /array\.json:1/],
])('the file %s is refused', async ([content, message]) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a file may be YAML, have notes, and use any letter case', async () => {
  const yaml =
    '\ufeffNote: on the chest\r\nMicrophones:\r\n  - [0, 0.03, 0]\r\n  - [0, -0.03, 0]\r\nROTATION: 90\r\n';
  expect(await read(yaml)).toEqual(await read(`{${PAIR}, "rotation": 90}`));
  await expect(readArray('respeaker')).rejects.toThrow(/no array "respeaker".*respeaker-usb/);
});

test('whatever a file holds is an array or a clear error', () => {
  const point = fc.array(fc.double({ min: -0.2, max: 0.2 }), { minLength: 3, maxLength: 3 });
  const array = fc.record(
    {
      microphones: fc.oneof(fc.array(point, { maxLength: 5 }), fc.jsonValue()),
      head: fc.boolean(),
      mask: fc.jsonValue(),
      rotation: fc.oneof(point, fc.jsonValue()),
    },
    { requiredKeys: ['microphones'] },
  );
  const isHandled = (value) => {
    try {
      checkArray(value);
      return layoutOf(value).microphones.flat().every(Number.isFinite);
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(fc.property(array, isHandled), { seed: 1, numRuns: 300 });
});

test('the flags mount and mask an array, and leave the preset as it is', async () => {
  const open = (options) => openArray({ options });
  expect(await open({ array: 'Pepper', rotation: '90,-5,0', mask: ['-30:30'] })).toMatchObject({
    rotation: [90, -5, 0],
    mask: [[-30, 30]],
  });
  expect(await open({ array: 'pepper' })).toEqual({ microphones: ARRAY_PRESETS.pepper.microphones });
  await expect(open({ array: 'pepper', rotation: '22,5' })).rejects.toThrow(/--rotation is "22,5"/);
  await expect(open({ array: 'pepper', mask: ['30'] })).rejects.toThrow(/as in 150:210/);
  await expect(open({ mask: ['1:2'] })).rejects.toThrow(/Name it with --array/);
});

test("the Nao's head tells below from above, in a room and on an exact sphere", async () => {
  const nao = ARRAY_PRESETS['nao-v4'];
  const random = new Random(3);
  const room = { ...randomRoom(layoutOf(nao).microphones, random, true), reverberation: 0.25 };
  const responses = responsesTo(room, { azimuth: 125, elevation: -25 }, 1, random);
  const [track] = await tracksOf(mixed(RATE, convolved(CLAPS, responses)), nao);
  expect(track).toEqual(near(125, 6));
  expect(Math.abs(track.elevation + 25)).toBeLessThan(10);
});

test('a pair is taken for ears only if there is a head between them', async (context) => {
  const pair = {
    microphones: [
      [0, 0.09, 0],
      [0, -0.09, 0],
    ],
  };
  expect(await tracksOf(heard(pair.microphones, [[CLAPS, 60]]), pair)).toEqual([near(60, 3)]);
  const [{ audio }] = await readScenes(needShared(context, 'data/arrays/office-head2'), 'ir/az-65');
  const dummy = mixed(RATE, convolved(CLAPS, signalsOf(audio)));
  expect((await tracksOf(dummy, pair))[0]).toEqual(near(-65, 6));
  expect((await tracksOf(dummy, { ...pair, head: false }))[0]).not.toEqual(near(-65, 10));
});

test('a file may give channelCount alone, and have // comments', async () => {
  const array = await read(
    `// the "front" board\n{${PAIR}, // left, right\n"channelCount": 3, "see": "a, // b"}`,
  );
  expect([2, 3].map((total) => channelsOf(array, total, undefined))).toEqual([
    [0, 1],
    [0, 1],
  ]);
});

test('channels that are counted from 1 are refused with the list to write, and a range keeps their order', () => {
  const array = { ...ARRAY_PRESETS['respeaker-4mic'], channels: [3, 4, 1, 2] };
  expect(() => channelsOf(array, 4, undefined)).toThrow(/counted from 1.*write \[2, 3, 0, 1\]/);
  expect(channelsOf(array, 6, [1, 2, 3, 4])).toEqual([3, 4, 1, 2]);
});

test('channels that a driver has shifted give no direction, but advice that does', async () => {
  const array = ARRAY_PRESETS['respeaker-6mic'];
  const signals = signalsOf(heard(array.microphones, [[CLAPS, 60]]));
  const spare = new Float32Array(signals[0].length);
  const block = blockOf([...signals.slice(4), spare, spare, ...signals.slice(0, 4)], RATE);
  const faults = [];
  expect(await tracksOf(block, array, { onFault: (fault) => faults.push(fault) })).toEqual([]);
  expect(faults).toMatchObject([{ kind: 'shifted-channels', channels: [2, 3] }]);
  const useChannels = parseChannels(/--use-channels ([\d,-]*\d)/.exec(faults[0].message)[1]);
  expect(await tracksOf(block, array, { useChannels })).toEqual([near(60, 3)]);
});
