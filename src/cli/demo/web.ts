// `rsb demo --web`: the pipeline keeps running, and the console shows it.
import { join } from 'node:path';
import { startConsole } from '../../console/console.js';
import { openBrowser } from '../../console/open-browser.js';
import type { DemoPipeline } from '../../demo/pipeline.js';
import { SCOPES } from '../../hearing/scopes.js';
import { TypeCatalog } from '../../payload/proto/catalog.js';
import { transportOptions } from '../../transport/catalog.js';
import { printLine, printNote } from '../output.js';
import { narrate } from './display.js';
import type { Interruption } from './interruption.js';

/** Beside the scene's scopes, not below them, where the scene's stages would take its audio too. */
const LAPTOP = { audio: '/laptop/audio/', segments: '/laptop/segment/', sounds: '/laptop/soundevent/' };

/** The browser's microphone gets a model of its own, so that no synthetic sound competes with the user's. */
export function microphoneRecognizer(folder: string): string[] {
  const scopes = ['-i', LAPTOP.audio, '-o', LAPTOP.sounds, '--segments', LAPTOP.segments];
  return [...scopes, '--model', join(folder, 'taught.model'), '--create', '--occasional'];
}

/** Serves the console on a free loopback port until the demo is interrupted. */
export async function showInConsole(
  pipeline: DemoPipeline,
  interruption: Interruption,
  view = '',
): Promise<void> {
  const running = await startConsole({
    bus: `${pipeline.server.url}?server=0`,
    listen: transportOptions('ws', { port: '0' }),
    scopes: {
      audio: SCOPES.audio,
      microphone: LAPTOP.audio,
      segments: [SCOPES.segments, LAPTOP.segments],
      sounds: [SCOPES.soundEvents, LAPTOP.sounds],
      onsets: [SCOPES.onsets],
      directions: SCOPES.directions,
    },
    types: await TypeCatalog.load([], [], false),
    onError: ({ message }) => printNote(message),
    onStatus() {},
  });
  try {
    narrate.detail('and a recognizer for your microphone, which forgets when the demo ends');
    narrate.step('Look', 'at the console, and teach it sounds of your own. Ctrl-C ends the demo.');
    narrate.line();
    printLine(running.url + view);
    openBrowser(running.url + view);
    await interruption.during(pipeline.supervisor.ended);
  } finally {
    await running.close();
  }
}
