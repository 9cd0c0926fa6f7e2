import { onTestFinished } from 'vitest';
import { startConsole } from '../../src/console/console.js';
import { transportOptions } from '../../src/transport/catalog.js';

/** The web server in this process, which is far cheaper than `rsb web`. Its faults join the bus's `errors`. */
export async function serveWeb(bus, listen = {}, watchToken = undefined) {
  const web = await startConsole({
    bus: bus.uri,
    listen: transportOptions('ws', { host: '127.0.0.1', port: '0', ...listen }),
    watchToken,
    onError: (error) => (error.code === 'HELD_UP' ? bus.holdUps : bus.errors).push(error),
  });
  onTestFinished(web.close);
  return { url: web.url, port: Number(new URL(web.url).port) };
}
