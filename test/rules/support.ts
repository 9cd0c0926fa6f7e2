import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { runComponent } from '../../src/component/runtime.js';
import { settingsFrom } from '../../src/component/settings.js';
import { defineComponent, inputs } from '../../src/component-api.js';
import { SCOPES } from '../../src/hearing/scopes.js';
import { KnownSounds } from '../../src/payload/generated/messages.js';

/** Keeps each request. `answer` gives the status, or nothing to leave the request hanging. */
export async function startWebhook(answer = () => 200) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const seen = { url: request.url, headers: request.headers, body: await text(request) };
    requests.push(seen);
    const status = answer(seen);
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { requests, url: `http://127.0.0.1:${server.address().port}` };
}

/** Gives the function that publishes a final SoundEvent, or an early one if the duration is undefined. */
export async function soundsOn(bus) {
  const { type } = inputs.soundEvents;
  const [finals, onsets] = await Promise.all(
    [SCOPES.soundEvents, SCOPES.onsets].map((scope) => bus.informer(scope, { type })),
  );
  return (name, given = {}, causes = []) => {
    const fields = { name, confidence: 0.9, source: SCOPES.audio, duration: 0.2, ...given };
    return (fields.duration === undefined ? onsets : finals).publish(fields, { causes });
  };
}

/** A component that stands for a recognizer on the bus of a tested one. Set `problem` to make it unwell. */
export async function standInRecognizer(bus, labels, given = {}) {
  const state = { labels, problem: undefined };
  const known = () => KnownSounds.create({ labels: state.labels.map((name) => ({ name, examples: 1 })) });
  const forget = (label) => {
    state.labels = state.labels.filter((name) => name !== label);
    return known();
  };
  const definition = defineComponent({
    name: 'recognizer',
    output: inputs.soundEvents,
    start({ health }) {
      health.check('audio', () => state.problem);
      return { methods: { labels: known, forget } };
    },
  });
  const stop = new AbortController();
  const connections = () => ({ open: async () => bus, all: async () => [bus], close: async () => {} });
  await new Promise((onReady, onFailure) => {
    const settings = settingsFrom(definition, { logLevel: 'off', ...given });
    runComponent(definition, settings, { signal: stop.signal, print() {}, connections, onReady }).catch(
      onFailure,
    );
  });
  onTestFinished(() => stop.abort());
  return state;
}
