import { serverBus, serverProcess } from '../support/buses.js';
import { transportContract } from './contract.js';

transportContract('socket', async (_context, killable) => {
  if (!killable) return serverBus();
  let server = await serverProcess();
  return {
    uri: server.uri,
    kill: () => server.stop('SIGKILL'),
    async restart() {
      server = await serverProcess({ port: server.port });
    },
  };
});
