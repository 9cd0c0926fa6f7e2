import { expect, test } from 'vitest';
import { Surroundings } from '../../src/console/page/sources/surroundings.js';
import { SoundEvent, SoundSources } from '../../src/index.js';
import { toRadians } from '../../src/sound/locate/geometry.js';

const at = (degrees) => ({ azimuth: toRadians(degrees), elevation: 0 });
const sources = (...azimuths) =>
  SoundSources.create({
    sources: azimuths.map((azimuth, index) => ({
      info: { id: index + 1 },
      direction: at(azimuth),
      confidence: 0.9,
      active: true,
    })),
  });
const sound = (name, azimuth, duration = undefined) =>
  SoundEvent.create({ name, duration, direction: at(azimuth), directionConfidence: 0.8 });
const from = (eventId, createTime, ...causes) => ({
  eventId,
  createTime,
  causes: causes.map((eventId) => ({ eventId })),
});
const namesIn = ({ sources }) => sources.map(({ name, sure }) => (name && !sure ? `${name}?` : name));

/** A locator's updates, from one second to another. */
function follow(around, first, last, update) {
  for (let second = first; second < last; second += 0.0625) around.update(update, 1e6 * second, 0);
}

test('a sound names the source that was there when it began, though that has moved on', () => {
  const around = new Surroundings();
  around.update(sources(0, 90), 1e6, 0);
  around.update(sources(90, 180), 4e6, 3000);
  around.add(sound('steps', 85), from('a', 1e6), 3000);
  around.add(sound('knock', -90), from('b', 4e6), 3000);
  expect(namesIn(around)).toEqual(['knock?', 'steps']);
  around.expire(6000);
  expect([around.sources.length, around.sounds.length]).toEqual([0, 2]);
});

test('an early name holds for as long as its sound lasts, also for talkers that join in', () => {
  const around = new Surroundings();
  around.add(sound('speech', 5), from('early', 0), 0, true);
  follow(around, 0.2, 1, sources(0));
  expect(namesIn(around)).toEqual(['speech']);
  follow(around, 1, 22, sources(0, 120, -120));
  expect(namesIn(around)).toEqual(['speech', 'speech?', 'speech?']);
  around.add(sound('speech', 5, 22), from('final', 0, 'early'), 0);
  follow(around, 23, 24, sources(0, 120, -120, 60));
  expect([namesIn(around)[3], around.sounds.map(({ id }) => id)]).toEqual([undefined, ['final']]);
});

test('a long sound names its source at its end, and after a pause the source has no name', () => {
  const around = new Surroundings();
  const paused = sources(90);
  paused.sources[0].active = false;
  follow(around, 0, 22, sources(90));
  around.add(sound('vacuum', 90, 22), from('a', 0), 0);
  follow(around, 22, 24, paused);
  expect(namesIn(around)).toEqual(['vacuum']);
  follow(around, 24, 25, sources(90));
  expect(namesIn(around)).toEqual([undefined]);
});
