import { onTestFinished } from 'vitest';
import { startConsole } from '../../src/console/console.js';
import { SCOPES } from '../../src/hearing/scopes.js';
import { TypeCatalog } from '../../src/payload/proto/catalog.js';
import { transportOptions } from '../../src/transport/catalog.js';

/** The web server in this process, which is far cheaper than `rsb web`. Its faults join the bus's `errors`. */
export async function serveWeb(bus, listen = {}, watchToken = undefined) {
  const { audio, directions, segments, soundEvents, onsets } = SCOPES;
  const web = await startConsole({
    bus: bus.uri,
    listen: transportOptions('ws', { host: '127.0.0.1', port: '0', ...listen }),
    watchToken,
    scopes: {
      audio,
      microphone: audio,
      segments: [segments],
      sounds: [soundEvents],
      onsets: [onsets],
      directions,
    },
    types: await TypeCatalog.load([], [], false),
    onError: (error) => (error.code === 'HELD_UP' ? bus.holdUps : bus.errors).push(error),
    onStatus() {},
  });
  onTestFinished(web.close);
  return { url: web.url, port: Number(new URL(web.url).port) };
}
