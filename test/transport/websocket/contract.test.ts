import { freePort } from '../../support/ports.js';
import { startRsb } from '../../support/processes.js';
import { transportContract } from '../contract.js';
import { certificate } from './certificate.js';

async function serverProcess(scheme, serverQuery, clientQuery) {
  const url = `${scheme}://127.0.0.1:${await freePort()}`;
  let server: ReturnType<typeof startRsb>;
  const restart = () => {
    server = startRsb(['server', `${url}?${serverQuery}`]);
    return server.printed(/serving/);
  };
  await restart();
  return { uri: `${url}?server=0&${clientQuery}`, kill: () => server.stop('SIGKILL'), restart };
}

transportContract('ws', () => serverProcess('ws', '', ''));

transportContract('wss', (context) => {
  const { serve, trust } = certificate(context);
  return serverProcess('wss', `${serve}&token=letmein`, `${trust}&token=letmein`);
});
