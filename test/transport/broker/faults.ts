// How a transport bears a broker that hangs, and a listener that does. Both brokers' tests call this.
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { collect, openBus } from '../../support/buses.js';
import { freePort } from '../../support/ports.js';
import { startScript } from '../../support/processes.js';
import { until } from '../../support/waiting.js';

/** A server on loopback that gives each connection to `accept`. Resolves with its port. */
export async function fakeServer(accept) {
  const server = createServer((socket) => {
    onTestFinished(() => void socket.destroy());
    accept(socket.on('error', () => {}));
  });
  onTestFinished(() => void server.close());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return server.address().port;
}

export function brokerFaults(scheme, start) {
  test('an absent server is named, with the remedy', async () => {
    const uri = `${scheme}://127.0.0.1:${await freePort()}`;
    await expect(openBus(uri)).rejects.toThrow(`Cannot connect to ${uri}: nothing listens there. Start`);
  });

  test('a server of another kind is refused', async () => {
    for (const answer of ['HTTP/1.1 400 Bad Request\r\n\r\n', '\0\0\0\0', '']) {
      const port = await fakeServer((socket) => socket.end(answer));
      const error = await openBus(`${scheme}://127.0.0.1:${port}`).catch((thrown) => thrown);
      expect(error).toMatchObject({ code: 'CONNECTION_FAILED', message: expect.stringMatching(/Check/) });
    }
  });

  test('a server that never greets is given up, and leaves the process free to exit', async () => {
    const uri = `${scheme}://127.0.0.1:${await fakeServer(() => {})}?silencetimeout=0.3`;
    const script = `import { connect } from 'rsb-node'; await connect('${uri}').catch((e) => console.log(e.message));`;
    expect(await startScript(script).exited).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/0.3 s/),
    });
  });

  test('a frozen server holds publishers back, is noticed, and is joined again when it thaws', async (context) => {
    const server = await start(context);
    const bus = await openBus(`${server.uri}?silencetimeout=2`);
    const informer = await bus.informer('/flood/');
    server.process.child.kill('SIGSTOP');
    let accepted = 0;
    const publishing = (async () => {
      for (; accepted < 64; accepted++) await informer.publish(new Uint8Array(2 ** 19));
    })();
    await until(() => bus.statuses.length > 0);
    expect(bus.statuses[0].error.message).toMatch(/has not answered for 2 s/);
    // The socket's buffers, and then the outbox.
    expect(accepted).toBeLessThan(40);
    server.process.child.kill('SIGCONT');
    await publishing;
    await until(() => bus.connected);
  });

  test('close does not hang on a frozen server, and reports the doubt', async (context) => {
    const server = await start(context);
    const bus = await openBus(`${server.uri}?silencetimeout=2`);
    const informer = await bus.informer('/last/');
    server.process.child.kill('SIGSTOP');
    await informer.publish('unconfirmed');
    await bus.close();
    expect(bus.errors.map(({ message }) => message)).toEqual([expect.stringMatching(/may be missing/)]);
  });

  test('a slow listener loses nothing, though its socket has to wait', async (context) => {
    const { uri } = await start(context);
    const [source, sink] = [await openBus(uri), await openBus(uri)];
    const reader = await sink.reader('/slow/', { queue: { size: 1, stallTimeout: 60_000 } });
    const informer = await source.informer('/slow/data/');
    for (let index = 0; index < 60; index++) await informer.publish(new Uint8Array(2 ** 19));
    await source.close();
    await until(() => reader.pending > 8);
    expect(reader.pending).toBeLessThan(45);
    let count = 0;
    for await (const { sequenceNumber } of reader) {
      expect(sequenceNumber).toBe(count);
      if (++count === 60) break;
    }
    expect([sink.errors, sink.statuses]).toEqual([[], []]);
  });

  test('an event over the size limit of its receiver costs only itself', async (context) => {
    const { uri } = await start(context);
    const [source, sink] = [await openBus(uri), await openBus(`${uri}?maxframesize=50000`)];
    const events = await collect(sink, '/sizes/');
    const informer = await source.informer('/sizes/');
    for (const size of [60_000, 3e6, 49_000]) await informer.publish(new Uint8Array(size));
    await until(() => events.length > 0);
    expect(events.map(({ data }) => data.length)).toEqual([49_000]);
    expect(sink.errors).toMatchObject([
      { code: 'PROTOCOL_VIOLATION', message: expect.stringMatching(/maxframesize/) },
    ]);
  });
}
