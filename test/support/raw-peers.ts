// Peers that speak nothing but RSB's plain socket protocol, as the original implementations do.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { FrameSplitter } from '../../src/wire/frame-splitter.js';

function watch(socket) {
  const peer = { socket, frames: [], ended: new Promise((resolve) => socket.on('close', resolve)) };
  const splitter = new FrameSplitter((frame) => peer.frames.push(frame));
  socket.on('error', () => {}).on('data', (chunk) => splitter.push(chunk));
  peer.on = (scope) => peer.frames.filter((frame) => frame.scope.startsWith(scope));
  onTestFinished(() => void socket.destroy());
  return peer;
}

export async function rawClient(port, host = '127.0.0.1') {
  const socket = connect(port, host);
  await once(socket, 'readable');
  const greeting = socket.read(4);
  return Object.assign(watch(socket), { greeting });
}

/** A TCP server on a free port that is closed when the test ends. */
export async function tcpServer(accept, host = '127.0.0.1', port = 0) {
  const server = createServer(accept).listen(port, host);
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** Greets its clients and collects their frames, but routes nothing. */
export async function rawServer(host, wantedPort) {
  const clients = [];
  const port = await tcpServer(
    (socket) => {
      socket.write(Buffer.alloc(4));
      clients.push(watch(socket));
    },
    host,
    wantedPort,
  );
  return { port, clients, uri: `socket://127.0.0.1:${port}?server=0` };
}

/** A relay to `port`. After `goSilent`, its open connections pass nothing on and never close.
 * With `bytesPerTick` it passes on only so much from the server every 10 ms. */
export async function relayTo(port, { bytesPerTick } = {}) {
  const sockets = [];
  const relayPort = await tcpServer((inner) => {
    const outer = connect(port, '127.0.0.1');
    for (const socket of [inner, outer]) sockets.push(socket.on('error', () => {}));
    inner.pipe(outer);
    if (!bytesPerTick) return outer.pipe(inner);
    const passSome = () => {
      const bytes = outer.read(Math.min(bytesPerTick, outer.readableLength));
      if (bytes) inner.write(bytes);
    };
    const timer = setInterval(passSome, 10);
    inner.on('close', () => clearInterval(timer));
  });
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
  });
  const goSilent = () => {
    for (const socket of sockets) socket.unpipe().pause();
  };
  const cut = () => {
    for (const socket of sockets.splice(0)) socket.destroy();
  };
  const bytesFromServer = () => sockets[1].bytesRead;
  return { uri: `socket://127.0.0.1:${relayPort}?server=0`, goSilent, cut, bytesFromServer };
}
