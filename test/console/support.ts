import { blockToChunk } from '../../src/audio/chunk.js';
import { CONSOLE_SCOPE } from '../../src/console/protocol.js';
import { SoundChunk, SoundEvent } from '../../src/index.js';
import { openBus } from '../support/buses.js';
import { startRsb } from '../support/processes.js';

/** `rsb web` on a bus, with its `url` and `port`. */
export async function startWeb(bus, args = [], { port = 0, ...options } = {}) {
  const web = startRsb(['web', bus.uri, '--port', String(port), ...args], options);
  const [url, taken] = await web.printed(/https?:\/\/\S+:(\d+)\//);
  return Object.assign(web, { url, port: Number(taken) });
}

/** Joins as a page does. `ask` calls the console's own methods. */
export async function joinAsPage({ port }, query = '') {
  const bus = await openBus(`ws://127.0.0.1:${port}?server=0&${query}`);
  const remote = await bus.remote(CONSOLE_SCOPE);
  const ask = async (method, request = {}) =>
    JSON.parse(await remote.call(method, JSON.stringify(request), { timeout: 60_000 }));
  return Object.assign(bus, { ask });
}

export const tone = (hertz, seconds, rate = 16_000) => ({
  samples: new Float32Array(seconds * rate).map((_, i) => 0.5 * Math.sin((2 * Math.PI * hertz * i) / rate)),
  rate,
});

/** Gives a function that publishes a sound as a recognizer would: its segment, and then its SoundEvent. */
export async function soundPublisher(bus) {
  const segments = await bus.informer('/nao/audition/segment', { type: SoundChunk });
  const sounds = await bus.informer('/nao/audition/soundevent', { type: SoundEvent });
  return async (fields, createTime) => {
    const cause = { senderId: segments.id, sequenceNumber: 0 };
    const segment = await segments.publish(blockToChunk(tone(1000, 0.25)), { causes: [cause] });
    return sounds.publish({ confidence: 0.9, duration: 0.25, ...fields }, { causes: [segment], createTime });
  };
}
