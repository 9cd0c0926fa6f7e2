import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Lesson } from '../../src/payload/generated/messages.js';
import { readDataset } from '../../src/sound/train/dataset/dataset.js';
import { launchBrowser, openPage } from '../support/browser.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { startRsb } from '../support/processes.js';
import { serveWeb } from './serve-web.js';
import { soundPublisher } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';

test('the History view counts and lists sounds, and one is played, corrected, taught and exported', async (context) => {
  const unzip = needProgram(context, 'unzip');
  const browser = await launchBrowser(context);
  onTestFinished(() => browser.close());
  const [bus, cwd] = [await serverBus(), scratchFolder()];
  const run = (...args) => startRsb(['run', ...args], { env: bus.env, cwd }).printed(/running/);
  const [web] = await Promise.all([
    serveWeb(bus),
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
  const control = await bus.remote('/history/control');
  await control.call('drain');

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
  await page.goBack();
  await listed(5);
  await page.goForward();
  await page.reload();
  await listed(2);

  await items.first().click();
  await page.waitForFunction(() => window.played === 0.25);
  await page.getByLabel('Right name').fill('whistle');
  await press('Save and teach');
  await page.getByText('Saved as “whistle”, and taught').waitFor();
  const recognizer = await bus.remote('/recognizer/control');
  const known = async () => (await recognizer.call('labels')).labels.map(({ name }) => name);
  expect(await known()).toEqual(['whistle']);
  await listed(1);
  await items.first().click();
  const [other] = (await control.call('sounds', 'knock')).sounds.slice(1);
  await control.call('correct', Lesson.create({ label: 'theirs', sound: other.eventId }));
  await press('False alarm');
  await page.getByText('Somebody else has changed this sound to "theirs"').waitFor();
  await page.getByRole('heading', { name: 'theirs' }).waitFor();
  await press('False alarm');
  await page.getByText('Saved as “false-alarm”, and taught').waitFor();
  // All the clips are the same tone, so this lesson replaces the first.
  expect(await known()).toEqual(['unknown']);

  const rest = (await control.call('sounds', 'knock')).sounds;
  for (const [at, label] of ['Türklingel', '鍵'].entries())
    await control.call('correct', Lesson.create({ label, sound: rest[at].eventId }));
  const exported = async (label) => {
    await page.getByLabel('Label', { exact: true }).selectOption(label);
    const [download] = await Promise.all([page.waitForEvent('download'), press('Export corrected')]);
    const folder = scratchFolder();
    execFileSync(unzip, [await download.path(), '-d', folder], { env: { LC_ALL: 'C' } });
    return (await readDataset(join(folder, 'corrected'))).map(({ labels }) => labels.class).sort();
  };
  expect(await exported('')).toEqual(['Türklingel', 'whistle', '鍵']);
  expect(await exported('whistle')).toEqual(['whistle']);
  expect(page.errors).toEqual([]);
});
