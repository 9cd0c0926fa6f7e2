import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { encode, Tagged } from 'cborg';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { needProgram } from '../support/needs.js';
import { until } from '../support/waiting.js';

export const BUFFER = 'naoqi_bridge_msgs/AudioBuffer';
export const DATA = 'audio_common_msgs/AudioData';
export const STAMPED = 'audio_common_msgs/AudioDataStamped';
export const INFO = 'audio_common_msgs/AudioInfo';

export const int16 = (samples) => Int16Array.from(samples, (sample) => Math.round(sample * 32_768));
export const bytesOf = (array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** Stands for samples in a comparison, which would take long for each of them. */
export const digest = (samples) =>
  `${samples.length} ${createHash('sha1').update(bytesOf(samples)).digest('hex')}`;

export const pieces = (array, size) =>
  Array.from({ length: Math.ceil(array.length / size) }, (_, at) => array.slice(at * size, (at + 1) * size));

export function header(version, time, seq = 0) {
  const [whole, nano] = [Math.floor(time), Math.floor((time % 1) * 1e9)];
  return version === 1
    ? { seq, stamp: { secs: whole, nsecs: nano }, frame_id: 'mics' }
    : { stamp: { sec: whole, nanosec: nano }, frame_id: 'mics' };
}

/** As naoqi_driver sends a block: each buffer is stamped once it is full, and up to `jitter` seconds later. */
export function audioBuffers(version, { samples, rate, channels = 1 }, { start, frames = 1024, jitter = 0 }) {
  return pieces(int16(samples), frames * channels).map((data, index) => ({
    header: header(
      version,
      start + (index * frames + data.length / channels) / rate + jitter * ((index * 0.618) % 1),
      index,
    ),
    frequency: rate,
    [version === 1 ? 'channelMap' : 'channel_map']: Uint8Array.of(3, 5, 0, 2).subarray(0, channels),
    data,
  }));
}

export const audioInfo = (coding_format, sample_rate = 16_000, channels = 1, sample_format = 'S16LE') => ({
  channels,
  sample_rate,
  sample_format,
  bitrate: 192,
  coding_format,
});

/** Mono sound as bare MP3 frames, as a live encoder sends them. */
export function mp3Of(context, { samples, rate }) {
  const args = ['--quiet', '-r', '-s', String(rate / 1000), '-m', 'm', '-b', '160', '-t', '-', '-'];
  return new Uint8Array(
    execFileSync(needProgram(context, 'lame'), args, { input: bytesOf(int16(samples)), stdio: 'pipe' }),
  );
}

function converted(value, form) {
  if (value instanceof Int16Array) return form === 'cbor' ? new Tagged(77, bytesOf(value)) : [...value];
  if (value instanceof Float32Array) return form === 'cbor' ? new Tagged(85, bytesOf(value)) : [...value];
  if (value instanceof Uint8Array) return form === 'cbor' ? value : Buffer.from(value).toString('base64');
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, converted(inner, form)]));
}

/**
 * A stand-in for rosbridge and rosapi of ROS 1 or 2. Like the real one, it answers no bad request, and
 * publishes only on topics that were advertised. `topics` has the types by name, and may be changed.
 * With `cbor: 'broken'` it sends nothing when asked for that, and with `bestEffort` nothing when asked to be reliable.
 */
export async function standIn({
  version = 2,
  topics = {},
  rosapi = true,
  cbor = true,
  bestEffort = false,
  tls,
} = {}) {
  const server = tls ? createTlsServer(tls) : createServer();
  const sockets = new WebSocketServer({ server, autoPong: false });
  const typeName = (type) => (version === 2 ? type.replace('/', '/msg/') : type);
  const latched = new Map();
  let client = null;
  const bridge = {
    topics,
    connections: 0,
    /** Every operation that has come, and what was published by topic. */
    operations: [],
    heard: (topic) => bridge.operations.filter((one) => one.reached === topic).map(({ msg }) => msg),
    subscribed: (topic) => until(() => client?.subscriptions.get(topic)),
    publish(topic, msg, { latch } = {}) {
      if (latch) latched.set(topic, msg);
      const subscription = client?.subscriptions.get(topic);
      if (!subscription || (bestEffort && subscription.qos?.reliability === 'reliable')) return;
      if (cbor === 'broken' && subscription.compression === 'cbor') return;
      const form = cbor && subscription.compression === 'cbor' ? 'cbor' : 'json';
      const operation = { op: 'publish', topic, msg: converted(msg, form) };
      client.socket.send(form === 'cbor' ? encode(operation) : JSON.stringify(operation));
    },
    sendRaw: (data) => client.socket.send(data),
    /** The connection stays open, but nothing is read or answered. */
    freeze() {
      client.socket.pause();
      client = undefined;
    },
    drop() {
      client.socket.terminate();
      client = undefined;
    },
  };
  sockets.on('connection', (socket) => {
    const [subscriptions, advertised] = [new Map(), new Set()];
    client = { socket, subscriptions };
    bridge.connections++;
    socket.on('error', () => {});
    socket.on('ping', () => socket.pong());
    socket.on('message', (text) => {
      const operation = JSON.parse(text);
      const { op, id, topic, type, service } = operation;
      bridge.operations.push(
        op === 'publish' && advertised.has(topic) ? { ...operation, reached: topic } : operation,
      );
      if (op === 'advertise') advertised.add(topic);
      if (op === 'unsubscribe') subscriptions.delete(topic);
      const known = bridge.topics[topic];
      if (op === 'subscribe' && (known ? (type ?? known).replace('/msg/', '/') === known : type)) {
        subscriptions.set(topic, operation);
        if (latched.has(topic)) bridge.publish(topic, latched.get(topic));
      }
      if (op !== 'call_service' || rosapi === 'mute') return;
      const result = rosapi && service === '/rosapi/topics';
      const values = result
        ? { topics: Object.keys(bridge.topics), types: Object.values(bridge.topics).map(typeName) }
        : `Service ${service} does not exist`;
      socket.send(JSON.stringify({ op: 'service_response', id, service, result, values }));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets.clients) socket.terminate();
    server.close();
  });
  return Object.assign(bridge, { url: `${tls ? 'wss' : 'ws'}://127.0.0.1:${server.address().port}` });
}
