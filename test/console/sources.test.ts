import { expect, onTestFinished, test } from 'vitest';
import { Surroundings } from '../../src/console/page/sources/surroundings.js';
import { SoundEvent, SoundSources } from '../../src/index.js';
import { toRadians } from '../../src/sound/locate/geometry.js';
import { launchBrowser, openPage } from '../support/browser.js';
import { serverBus } from '../support/buses.js';
import { until } from '../support/waiting.js';
import { startWeb } from './support.js';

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
const sound = (name, azimuth) =>
  SoundEvent.create({ name, direction: at(azimuth), directionConfidence: 0.8 });

test('a sound names the source that was there when it began, though that has moved on', () => {
  const around = new Surroundings();
  around.update(sources(0, 90), 1e6, 0);
  around.update(sources(90, 180), 4e6, 3000);
  around.add(sound('steps', 85), 'a', 1e6, 3000);
  around.add(sound('knock', -90), 'b', 4e6, 3000);
  expect(around.sources.map(({ name }) => name)).toEqual([undefined, 'steps']);
  around.expire(6000);
  expect([around.sources.length, around.sounds.length]).toEqual([0, 2]);
});

test('the console draws a source on its side of the robot, with the name of its sound as text', async (context) => {
  const browser = await launchBrowser(context);
  onTestFinished(() => browser.close());
  const bus = await serverBus();
  const { url } = await startWeb(bus);
  const page = await openPage(browser);
  await page.goto(`${url}#sources`);
  const [located, named] = await Promise.all(
    ['direction', 'soundevent'].map((scope) => bus.informer(`/nao/audition/${scope}`)),
  );
  const name = page.locator('.compass .source .name');
  await until(
    async () =>
      (await located.publish(sources(90))) &&
      (await named.publish(sound('<b>knock', 88))) &&
      name.isVisible(),
  );
  const picture = await page.locator('.compass').evaluate((svg) => {
    const circle = svg.querySelector('.source circle');
    return [
      svg.querySelector('.source .name').textContent,
      ...['cx', 'cy'].map((key) => Math.round(circle.getAttribute(key)) + 0),
    ];
  });
  expect(picture).toEqual(['<b>knock', -78, 0]);
  await page.getByText('No source now').waitFor();
  expect(page.errors).toEqual([]);
});
