import { expect, test } from 'vitest';
import { collect, serverBus } from '../../support/buses.js';
import { SENDER } from '../../support/frames.js';
import { freePort } from '../../support/ports.js';
import { rsb, startRsb } from '../../support/processes.js';
import { tcpServer } from '../../support/raw-peers.js';
import { until } from '../../support/waiting.js';

async function sent(args, input = '') {
  const bus = await serverBus();
  const events = await collect(bus, '/a');
  expect(await rsb(['send', ...args], { env: bus.env, input })).toMatchObject({
    code: 0,
    stdout: '',
    stderr: '',
  });
  return until(() => events[0]);
}

test('an event carries the method, user infos, user times and causes that were given', async () => {
  const options = ['--method', 'REQUEST', '-D', 'place=Küche', '--meta-data', 'a=b=c', '-c', `${SENDER}:378`];
  expect(
    await sent(['-9007199254740993', 'socket:/a/b', ...options, '-T', 'at=1970-01-01T00:00:01.000002Z']),
  ).toMatchObject({
    scope: '/a/b/',
    data: -(2n ** 53n) - 1n,
    method: 'REQUEST',
    userInfos: { place: 'Küche', a: 'b=c' },
    userTimes: { at: 1_000_002n },
    causes: [{ senderId: SENDER, sequenceNumber: 378 }],
  });
});

test('20 MB from standard input have all left when the command exits', async () => {
  const input = Buffer.alloc(20e6, 'abc');
  expect(input.equals((await sent(['-:binary', '/a'], input)).data)).toBe(true);
});

test('a bundled message needs no -I, and can come from standard input', async () => {
  const { data } = await sent(['pb:.rst.audition.SoundEvent:-', '/a'], 'name: "bell"\nconfidence: 0.5\n');
  expect(data).toMatchObject({ name: 'bell', confidence: 0.5 });
});

test('an event that could not be sent ends with status 1', async () => {
  const address = `socket://127.0.0.1:${await freePort()}/a`;
  const resetting = await tcpServer((socket) => {
    socket.on('error', () => {}).write(Buffer.alloc(4));
    socket.once('data', () => socket.resetAndDestroy());
  });
  for (const [args, message] of [
    [['1', `${address}?server=0`], /nothing listens there/],
    [['1', address], /found nobody/],
    [['-:binary', `socket://127.0.0.1:${resetting}/a?server=0`], /Lost|not sent/],
    [['1', '--metadata=x', address], /no option --metadata\./],
  ]) {
    const { code, stderr } = await rsb(['send', ...args], { input: Buffer.alloc(8e6) });
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  }
});

test('with --retain it stays, and a later logger with --retained shows the event as retained', async () => {
  const { env } = await serverBus();
  const sender = startRsb(['send', '--retain', '"kitchen"', '/robot/room'], { env });
  await sender.printed(/keeping the event on \/robot\/room\//);
  const { stdout } = await rsb(['logger', '--retained', '--json', '--stop-after', '1', '/robot'], { env });
  expect(JSON.parse(stdout)).toMatchObject({ scope: '/robot/room/', data: 'kitchen', retained: true });
  expect((await sender.stop('SIGINT')).code).toBe(0);
});
