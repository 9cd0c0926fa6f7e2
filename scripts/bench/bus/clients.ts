// The same verbs on rsb-node and on NATS's own client, each used as its documentation advises.
import { connect as connectNats } from '@nats-io/transport-node';
import { connect } from '../../../src/index.js';

/** With `direct`, the subscriber is the server, so an event takes one hop and not two. */
export type System = 'rsb' | 'direct' | 'nats';

export type Topic = 'events' | 'camera' | 'ticks';

export interface Client {
  /** That of the server. */
  readonly port: number;
  publishMany(payload: Uint8Array, count: number): Promise<void>;
  /** For data that comes at its own pace, and is not waited for. */
  sensor(topic: Topic): Promise<(payload: Uint8Array) => void>;
  subscribe(topic: Topic, onPayload: (payload: Uint8Array) => unknown): Promise<void>;
  serveEcho(): Promise<void>;
  callEcho(payload: Uint8Array): Promise<unknown>;
}

/** NATS has no back-pressure, so its publisher flushes after this many bytes. Less slows it; more gains nothing. */
const NATS_FLUSH_BYTES = 2 * 1024 * 1024;

/** Given port 0, it is the server itself. */
async function rsbClient(port: number): Promise<Client> {
  // Floods and slow listeners are warned of, and here they are meant. Every delivery is counted instead.
  const bus = await connect(`socket://127.0.0.1:${port}?server=${port === 0}`, { onError() {} });
  const informer = await bus.informer('/bench/events');
  const remote = await bus.remote('/bench/rpc');
  return {
    port: Number(new URL(bus.urls[0]).port),
    async publishMany(payload, count) {
      for (let sent = 0; sent < count; sent++) await informer.publish(payload);
    },
    async sensor(topic) {
      const sensor = await bus.informer(`/bench/${topic}`, { live: topic === 'camera' });
      return (payload) => void sensor.publish(payload);
    },
    async subscribe(topic, onPayload) {
      await bus.listen(`/bench/${topic}`, (event) => onPayload(event.data), { type: 'bytes' });
    },
    async serveEcho() {
      await bus.serve('/bench/rpc', { echo: (payload) => payload });
    },
    callEcho: (payload) => remote.call('echo', payload),
  };
}

async function natsClient(port: number): Promise<Client> {
  const nats = await connectNats({ servers: `127.0.0.1:${port}` });
  return {
    port,
    async publishMany(payload, count) {
      const batch = Math.ceil(NATS_FLUSH_BYTES / payload.length);
      for (let sent = 1; sent <= count; sent++) {
        nats.publish('bench.events', payload);
        if (sent % batch === 0 || sent === count) await nats.flush();
      }
    },
    sensor: async (topic) => (payload) => nats.publish(`bench.${topic}`, payload),
    subscribe(topic, onPayload) {
      nats.subscribe(`bench.${topic}`, { callback: (_error, message) => void onPayload(message.data) });
      return nats.flush();
    },
    serveEcho() {
      nats.subscribe('bench.rpc.echo', { callback: (_error, message) => void message.respond(message.data) });
      return nats.flush();
    },
    callEcho: (payload) => nats.request('bench.rpc.echo', payload, { timeout: 10_000 }),
  };
}

export function openClient(system: System, port: number): Promise<Client> {
  return system === 'nats' ? natsClient(port) : rsbClient(port);
}
