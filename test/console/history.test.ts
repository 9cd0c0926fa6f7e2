import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { startRsb } from '../support/processes.js';
import { soundPublisher, startWeb } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';

test('the History view counts and lists sounds, and one is played, corrected, taught and exported', async (context) => {
  const browser = await launchBrowser(context);
  onTestFinished(() => browser.close());
  const [bus, cwd] = [await serverBus(), scratchFolder()];
  const run = (...args) => startRsb(['run', ...args], { env: bus.env, cwd }).printed(/running/);
  const [web] = await Promise.all([
    startWeb(bus),
    run('history', '--database', join(cwd, 'sounds.db'), '--clips', '1MB'),
    run('recognizer', '--model', 'new.model', '--create'),
  ]);
  const publish = await soundPublisher(bus);
  for (const [name, hours] of [
    ['knock', 48],
    ['knock', 3],
    ['knock', 3],
    ['knock', 1],
    [MARKUP, 0],
  ])
    await publish({ name }, (Date.now() - hours * 3_600_000) * 1000);
  await (await bus.remote('/history/control')).call('drain');

  const page = await openPage(browser, { timezoneId: 'Asia/Kolkata' });
  page.setDefaultTimeout(60_000);
  await page.addInitScript(() => {
    AudioBufferSourceNode.prototype.start = function () {
      window.played = this.buffer.duration;
    };
  });
  await page.goto(`${web.url}#history`);
  const items = page.getByRole('region', { name: 'Stored sounds' }).getByRole('listitem');
  const listed = (count) => expect.poll(() => items.count(), { timeout: 60_000 }).toBe(count);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  await listed(4);
  expect(await items.first().textContent()).toContain(MARKUP);
  await page.getByLabel('Time', { exact: true }).selectOption('week');
  await listed(5);
  await press(/^knock, .*: 2 sounds/);
  await listed(2);

  await items.first().click();
  await page.waitForFunction(() => window.played === 0.25);
  await page.getByLabel('Right name').fill('whistle');
  await press('Save and teach');
  await page.getByText('Saved as “whistle”, and taught').waitFor();
  await listed(1);
  await items.first().click();
  await press('False alarm');
  await page.getByText('Saved as “false-alarm”, and taught').waitFor();
  const { labels } = await (await bus.remote('/recognizer/control')).call('labels');
  expect(labels.map(({ name }) => name).sort()).toEqual(['unknown', 'whistle']);

  const [download] = await Promise.all([page.waitForEvent('download'), press('Export corrected')]);
  const files = unzipSync(readFileSync(await download.path()));
  expect(Object.keys(files).filter((name) => name.endsWith('.wav'))).toEqual([
    'corrected/whistle/00001-whistle.wav',
  ]);
  expect(strFromU8(files['corrected/metadata.csv'])).toContain('class=whistle');
  expect(page.errors).toEqual([]);
});
