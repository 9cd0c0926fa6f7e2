import { onTestFinished } from 'vitest';
import { transportOptions } from '../../../src/transport/catalog.js';
import { Hub } from '../../../src/transport/hub.js';
import { StreamServer } from '../../../src/transport/stream/stream-server.js';
import { connector } from '../../../src/transport/websocket/index.js';
import { freePort } from '../../support/ports.js';
import { transportContract } from '../contract.js';
import { certificate } from './certificate.js';

/** A server in this process, which starts far quicker than one of its own. `kill` cuts its sockets. */
async function startServer(scheme, options = {}, clientQuery = '') {
  const port = String(await freePort());
  const real = connector(transportOptions(scheme, { host: '127.0.0.1', port, ...options }));
  const channels = [];
  const listen = (accept) => real.listen((channel) => channels.push(channel) && accept(channel));
  let server: StreamServer;
  const restart = async () => {
    server = await StreamServer.start({ ...real, listen }, new Hub(), () => {});
  };
  const kill = () => {
    for (const channel of channels.splice(0)) channel.destroy();
    return server.close();
  };
  await restart();
  onTestFinished(kill);
  return { uri: `${real.url}?server=0&${clientQuery}`, kill, restart };
}

transportContract('ws', () => startServer('ws'));

transportContract('wss', (context) => {
  const { cert, key, trust } = certificate(context);
  return startServer('wss', { certfile: cert, keyfile: key, token: 'letmein' }, `${trust}&token=letmein`);
});
