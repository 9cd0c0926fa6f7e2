import { expect, test } from 'vitest';
import { startServers } from '../../../src/bus/servers.js';
import { collect, openBus, serverBus, serverProcess } from '../../support/buses.js';
import { freePort } from '../../support/ports.js';
import { until } from '../../support/waiting.js';

test('rsb server gets its port from a process that serves in mode auto, and no event is lost', async () => {
  const port = await freePort();
  const uri = `socket://127.0.0.1:${port}?server=auto`;
  const [first, second] = [await openBus(uri), await openBus(uri)];
  const events = await collect(second, '/count');
  const informer = await first.informer('/count');
  const starting = serverProcess({ port });
  let sent = 0;
  const isClient = ({ connected, router }) => connected && router.transports[0].clientCount === undefined;
  await until(async () => (await informer.publish(sent++)) && isClient(first) && isClient(second));
  await starting;
  await until(() => events.at(-1)?.data === sent - 1);
  expect(events.map(({ data }) => data)).toEqual([...Array(sent).keys()]);
  expect([...first.errors, ...second.errors]).toEqual([]);
});

test('a server that was told to serve keeps its port', async () => {
  const { port, statuses } = await serverBus();
  await expect(startServers([`socket://127.0.0.1:${port}`], () => {}, { claim: true })).rejects.toThrow(
    /port is taken/,
  );
  expect(statuses).toEqual([]);
});
