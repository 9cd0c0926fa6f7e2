import { expect, test } from 'vitest';
import { openBus, serverBus } from '../support/buses.js';
import { until } from '../support/waiting.js';

test('a transport counts its clients while it is the server, and only then', async () => {
  const server = await serverBus();
  const [transport] = server.router.transports;
  expect(transport.clientCount).toBe(0);
  const client = await openBus(server.uri);
  expect(transport.clientCount).toBe(1);
  expect(client.router.transports[0].clientCount).toBeUndefined();
  await client.close();
  await until(() => transport.clientCount === 0);
});
