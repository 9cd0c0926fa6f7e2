import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatChannels, parseChannels, pickChannels } from '../../../src/audio/intake/channel-choice.js';
import { StreamSegmenter } from '../../../src/sound/index.js';

test.for([
  ['0-3,5', [0, 1, 2, 3, 5]],
  [' 0 - 2, 5 ', [0, 1, 2, 5]],
  ['1–2;4 6', [1, 2, 4, 6]],
  ['3,0', [3, 0]],
])('"%s" names the channels %j', ([text, channels]) => {
  expect(parseChannels(text)).toEqual(channels);
});

test.for(['', 'left', '-1', '3-1', '1.5', '0,,1', '0-99999999999', '0-2,1'])(
  '"%s" is refused as a list of channels',
  (text) => {
    expect(() => parseChannels(text)).toThrow(/as in 0-3,5|Channel 1 is chosen twice/);
  },
);

test('any choice survives being written and read', () => {
  const choices = fc.uniqueArray(fc.nat(12), { minLength: 1 });
  fc.assert(
    fc.property(choices, (choice) => void expect(parseChannels(formatChannels(choice))).toEqual(choice)),
    { seed: 1 },
  );
});

test('chosen channels keep their samples and take the order of the choice', () => {
  const block = { samples: Float32Array.of(1, 2, 3, 4, 5, 6), rate: 8000, channels: 3 };
  expect(pickChannels(block, [2, 0], 'It')).toEqual({
    samples: Float32Array.of(3, 1, 6, 4),
    rate: 8000,
    channels: 2,
  });
  expect(() => pickChannels(block, [3], 'It')).toThrow(
    'It has no channel 3: it has 3, counted from 0. Give --use-channels from 0-2',
  );
});

test.for([[[]], ['0-3'], [[0.5]], [[-1]]])('the library refuses %j as a choice', ([useChannels]) => {
  expect(() => new StreamSegmenter({ useChannels })).toThrow(/such as \[0, 1, 2\]/);
});
