import { serverProcess } from '../support/buses.js';
import { transportContract } from './contract.js';

transportContract('socket', async () => {
  let server = await serverProcess();
  return {
    uri: server.uri,
    kill: () => server.stop('SIGKILL'),
    async restart() {
      server = await serverProcess({ port: server.port });
    },
  };
});
