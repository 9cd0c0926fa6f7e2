import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { need } from './needs.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  // No name is looked up: those ending in .test are this machine, and others do not exist.
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
];

/** Headless Chromium from CHROMIUM_BIN or the PATH; the caller closes it. Skips the test without one. */
export function launchBrowser(context, { args = [], ...options } = {}) {
  const installed = NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((at) => join(at, name)));
  const executablePath = need(context, process.env.CHROMIUM_BIN || installed.find(existsSync), 'Chromium');
  return chromium.launch({ executablePath, args: [...FLAGS, ...args], ...options });
}

/** A page that is closed when the test ends. It collects uncaught exceptions in `errors`. */
export async function openPage(browser, options = {}) {
  const profile = await browser.newContext(options);
  onTestFinished(() => profile.close());
  const page = await profile.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  return Object.assign(page, { errors });
}
