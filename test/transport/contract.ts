// What every transport promises. Each transport's own test file calls `transportContract`.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { Bye, Hello } from '../../src/payload/generated/messages.js';
import { collect, openBus } from '../support/buses.js';
import { startScript } from '../support/processes.js';
import { until } from '../support/waiting.js';

const PARTICIPANTS = '/__rsb/introspection/participants/';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const dataOf = (events) => events.map(({ data }) => data);
const arrival = (events, count) =>
  until(
    () => events.length >= count,
    () => `${count} events, of which ${events.length} came`,
  );

/**
 * `start(context, killable)` starts a server that ends with the test, or skips the test, and gives:
 * - `uri`, at which a bus joins as a client;
 * - `options` for `connect`, and `env` for a process that connects, if it needs any;
 * - if it must be `killable`: `kill()`, which ends the server abruptly, and `restart()`, which brings it back.
 *
 * `inProcess` leaves out what needs a server or a second process.
 */
export function transportContract(name, start, { inProcess = false } = {}) {
  const it = (title, body, killable = false) =>
    test(title, async (context) => {
      const server = await start(context, killable);
      const join = () => openBus(server.uri, server.options);
      await body({ server, join, one: await join(), other: await join() });
    });
  describe(`the ${name} transport`, () => {
    deliveryContract(it);
    liveContract(it);
    retainedContract(it);
    serviceContract(it);
    if (!inProcess) serverContract((title, body) => it(title, body, true));
  });
}

function deliveryContract(it) {
  it('delivers an event on its scope and above, and nowhere else', async ({ one, other }) => {
    const scopes = ['/', '/a/', '/a/b/', '/a/b/c/', '/a/bc/', '/A/'];
    const heard = await Promise.all(scopes.map((scope) => collect(other, scope, { type: 'utf-8-string' })));
    const informer = await one.informer('/');
    await informer.publish('deep', { scope: '/a/b/' });
    await informer.publish('root');
    for (const scope of scopes) await informer.publish('end', { scope });
    await arrival(heard[0], 2 + scopes.length);
    expect(heard.map((events) => dataOf(events).filter((data) => data !== 'end'))).toEqual([
      ['deep', 'root'],
      ['deep'],
      ['deep'],
      [],
      [],
      [],
    ]);
  });

  it('keeps ids, times, causes, method and user data', async ({ one, other }) => {
    const events = await collect(other, '/meta/');
    const informer = await one.informer('/meta/');
    const cause = await informer.publish(undefined);
    const details = { method: 'NOTE', userInfos: { place: 'Küche' }, userTimes: { seen: 2n ** 60n } };
    const id = await informer.publish(7n, { ...details, causes: [cause], createTime: 1234 });
    await arrival(events, 2);
    expect(events[1]).toMatchObject({ ...details, data: 7n, createTime: 1234, causes: [cause] });
    expect(events[1]).toMatchObject({ senderId: informer.id, sequenceNumber: id.sequenceNumber });
    expect(events[0].data).toBeUndefined();
  });

  it("keeps each informer's order, whatever the sizes", async ({ one, other, join }) => {
    const events = await collect(other, '/order/');
    const informers = await Promise.all([one, await join()].map((bus) => bus.informer('/order/')));
    const publishAll = async (informer) => {
      for (const index of range(600))
        await informer.publish(new Uint8Array(index % 200 === 9 ? 1.2e6 : index));
    };
    await Promise.all(informers.map(publishAll));
    await arrival(events, 1200);
    for (const { id } of informers) {
      const own = events.filter(({ senderId }) => senderId === id);
      expect(own.map(({ sequenceNumber }) => sequenceNumber)).toEqual(range(600));
    }
    expect(other.errors).toEqual([]);
  });

  it("keeps one process's order across its informers, awaited or not", async ({ one, other }) => {
    const events = await collect(other, '/job/');
    const informers = await Promise.all(['a', 'b', 'c'].map((name) => one.informer(`/job/${name}/`)));
    const sizes = [5e6, 0, 2e6, 2e6, 0, ...range(400).map((index) => (index % 50) * 99), 1e6, 0];
    const sent = [];
    for (const awaited of [true, false]) {
      for (const [index, size] of sizes.entries()) {
        sent.push(informers[size ? index % 2 : 2].publish(new Uint8Array(size)));
        if (awaited) await sent.at(-1);
      }
    }
    await arrival(events, sent.length);
    const idsOf = (list) => list.map(({ senderId, sequenceNumber }) => `${senderId} ${sequenceNumber}`);
    expect(idsOf(events)).toEqual(idsOf(await Promise.all(sent)));
  });

  it("gives an event once to each of overlapping listeners, the sender's own too", async ({ one, other }) => {
    const scopes = ['/once/', '/once/', '/once/a/', '/once/a/b/'];
    const heard = await Promise.all(
      [one, other].flatMap((bus) => scopes.map((scope) => collect(bus, scope))),
    );
    const informer = await one.informer('/once/a/b/');
    for (const index of range(20)) await informer.publish(new Uint8Array(index === 5 ? 1.2e6 : 1));
    // An answer travels behind every copy that could come back to the sender.
    await until(() => heard.at(-1).length >= 20);
    await (await other.informer('/once/a/b/')).publish('end');
    await until(() => heard.every((events) => events.at(-1)?.data === 'end'));
    for (const events of heard) {
      expect(events.slice(0, -1).map(({ sequenceNumber }) => sequenceNumber)).toEqual(range(20));
    }
  });

  it('neither loses nor repeats events while overlapping listeners come and go', async ({ one, other }) => {
    const events = await collect(other, '/churn/a/');
    const informer = await one.informer('/churn/a/b/');
    for (const round of range(20)) {
      const visitor = other.listen(round % 2 ? '/churn/' : '/churn/a/b/', () => {});
      for (const index of range(10)) await informer.publish(round * 20 + index);
      await visitor;
      for (const index of range(10)) await informer.publish(round * 20 + 10 + index);
      await (await visitor).close();
    }
    await until(() => events.at(-1)?.data === 399);
    expect(dataOf(events)).toEqual(range(400));
  });

  it('delivers what is published as soon as listen resolves', async ({ one, other }) => {
    const informer = await one.informer('/prompt/');
    const heard = [];
    for (const index of range(30)) {
      await other.listen(`/prompt/${index}/`, ({ data }) => void heard.push(data));
      await informer.publish(index, { scope: `/prompt/${index}/` });
    }
    await arrival(heard, 30);
    expect(heard.sort((a, b) => a - b)).toEqual(range(30));
  });

  it('carries a payload of 20 MB between two small ones', async ({ one, other }) => {
    const events = await collect(other, '/large/');
    const informer = await one.informer('/large/');
    const payload = randomBytes(20e6);
    for (const data of ['before', payload, 'after']) await informer.publish(data);
    await arrival(events, 3);
    expect([events[0].data, payload.equals(events[1].data), events[2].data]).toEqual([
      'before',
      true,
      'after',
    ]);
  });

  it('sends everything that was published before close', async ({ one, other }) => {
    const events = await collect(other, '/last/');
    const informer = await one.informer('/last/');
    const accepted = range(900).map((index) => informer.publish(new Uint8Array(index ? 10 : 3e6)));
    await Promise.all([one.close(), ...accepted]);
    await arrival(events, 900);
    expect(events.map(({ sequenceNumber }) => sequenceNumber)).toEqual(range(900));
    expect(one.errors).toEqual([]);
  });
}

function liveContract(it) {
  it('lets only a stuck listener lose live events, and counts them', async ({ one, other }) => {
    const healthy = await collect(other, '/camera/');
    const stuck = await other.reader('/camera/', { queue: { size: 3, stallTimeout: Infinity } });
    const camera = await one.informer('/camera/', { live: { maxAge: 60_000 } });
    for (const index of range(40)) {
      await camera.publish(new Uint8Array(6e5));
      await arrival(healthy, index + 1);
    }
    expect([stuck.pending, stuck.dropped, stuck.lost]).toEqual([3, 37, 0]);
    expect((await stuck.read()).sequenceNumber).toBe(37);
    expect([one, other].map(({ errors }) => errors.map(({ code }) => code))).toEqual([[], ['SLOW_CONSUMER']]);
  });
}

function retainedContract(it) {
  const summary = (events) => events.map(({ scope, data, retained }) => [scope, data, retained]);

  it('gives the last event once to each late listener that asks, and to no other', async ({ one, other }) => {
    const early = await collect(other, '/state/', { retained: true });
    const informer = await one.informer('/state/arm/', { retain: true });
    await (await one.informer('/state/leg/')).publish('not kept');
    await informer.publish('old');
    const id = await informer.publish('up', { createTime: 7 });
    await arrival(early, 3);
    const unasked = await collect(other, '/', { filters: [({ scope }) => !scope.includes('introspection')] });
    const late = [];
    for (const bus of [other, one, other]) {
      late.push(await collect(bus, '/state/', { retained: true }));
      await arrival(late.at(-1), 1);
    }
    await informer.publish('down');
    await until(() => [early, unasked, ...late].every((events) => events.at(-1)?.data === 'down'));
    const down = ['/state/arm/', 'down', false];
    for (const events of late) expect(summary(events)).toEqual([['/state/arm/', 'up', true], down]);
    expect(late[0][0]).toMatchObject({ ...id, createTime: 7 });
    expect([early.length, summary(unasked)]).toEqual([4, [down]]);
  });

  it('never gives a retained event after a newer one, nor leaves a gap behind it', async ({ one, other }) => {
    const informer = await one.informer('/count/', { retain: true });
    await informer.publish(0);
    const heard = [];
    for (const round of range(15)) {
      const joining = collect(other, '/count/', { retained: true });
      for (const step of range(4)) await informer.publish(4 * round + step + 1);
      heard.push(await joining);
    }
    await until(() => heard.every((events) => events.at(-1)?.data === 60));
    for (const events of heard) {
      expect(dataOf(events)).toEqual(range(61).slice(events[0].data));
      expect(events.slice(1).filter(({ retained }) => retained)).toEqual([]);
    }
  });
}

function serviceContract(it) {
  it('carries the progress of a long call, and its cancelling', async ({ one, other }) => {
    const reasons = [];
    await other.serve('/long/', {
      work(_, { progress, signal }) {
        for (const fraction of [0.25, 0.5]) progress({ fraction, message: 'lifting' });
        return once(signal, 'abort').then(() => reasons.push(signal.reason));
      },
    });
    const cancel = new AbortController();
    const steps = [];
    const onProgress = (step) => steps.push(step) === 2 && cancel.abort();
    const options = { onProgress, signal: cancel.signal, timeout: 60_000 };
    const call = (await one.remote('/long/')).call('work', undefined, options);
    await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
    expect(steps).toEqual([0.25, 0.5].map((fraction) => ({ fraction, message: 'lifting' })));
    expect(await until(() => reasons[0])).toMatchObject({ code: 'ABORTED' });
  });

  it('answers calls, and passes on remote errors and silence', async ({ one, other }) => {
    await other.serve('/maths/', {
      double: (value) => value * 2,
      fail: () => Promise.reject(new Error('no')),
    });
    const maths = await one.remote('/maths/');
    const results = await Promise.all(range(50).map((index) => maths.call('double', index)));
    expect(results).toEqual(range(50).map((index) => index * 2));
    await expect(maths.call('fail')).rejects.toMatchObject({ code: 'REMOTE_FAILURE', remoteMessage: 'no' });
    await expect(maths.call('absent', 1, { timeout: 50 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  });

  it('sends the reply of a method that awaits the close of its bus', async ({ one, other }) => {
    const terminate = async () => {
      await null;
      await other.close();
      return 'closed';
    };
    await other.serve('/robot/', { terminate });
    expect(await (await one.remote('/robot/')).call('terminate')).toBe('closed');
  });

  it('announces participants, answers a survey and says goodbye', async ({ one, other }) => {
    const events = await collect(other, PARTICIPANTS, { raw: true });
    const informer = await one.informer('/observed/');
    const about = () => events.filter(({ scope }) => scope === `${PARTICIPANTS}${informer.id}/`);
    const survey = await (await other.informer(PARTICIPANTS)).publish(undefined, { method: 'SURVEY' });
    await until(() => about().length === 2);
    await informer.close();
    await until(() => about().length === 3);
    expect(about().map(({ wireSchema }) => wireSchema)).toEqual(
      [Hello, Hello, Bye].map((type) => type.wireSchema),
    );
    expect(about()[1].causes).toEqual([survey]);
    expect(Hello.decode(about()[1].data)).toMatchObject({ scope: '/observed/', transport: one.urls });
  });
}

function serverContract(it) {
  const outage = async (server, buses) => {
    await server.kill();
    await until(() => buses.every((bus) => !bus.connected));
  };

  it('delivers all events of a process that publishes, closes and exits', async ({ server, other }) => {
    const events = await collect(other, '/brief/');
    const script = `
      import { connect } from 'rsb-node';
      const bus = await connect(${JSON.stringify(server.uri)}, ${JSON.stringify(server.options ?? {})});
      const informer = await bus.informer('/brief/');
      for (let index = 0; index < 10000; index++) await informer.publish(index);
      await bus.close();`;
    expect(await startScript(script, { env: server.env }).exited).toMatchObject({ code: 0, stderr: '' });
    await arrival(events, 10_000);
    expect(dataOf(events)).toEqual(range(10_000));
  });

  it('resumes listeners and methods after the server is killed and restarted', async ({
    server,
    one,
    other,
  }) => {
    const [events, own] = [await collect(other, '/again/'), await collect(one, '/own/')];
    await other.serve('/service/', { status: () => 'running' });
    const [informer, service] = [await one.informer('/again/'), await one.remote('/service/')];
    await informer.publish('before');
    await arrival(events, 1);

    await outage(server, [one, other]);
    const late = await collect(other, '/late/');
    await (await one.informer('/own/')).publish('local');
    await arrival(own, 1);
    await server.restart();
    await until(() => one.connected && other.connected);

    await informer.publish('after');
    await (await one.informer('/late/')).publish('new');
    expect(await service.call('status')).toBe('running');
    expect([events, late, own].map(dataOf)).toEqual([['before', 'after'], ['new'], ['local']]);
    expect(one.statuses).toMatchObject([
      { connected: false, error: { code: 'CONNECTION_FAILED' } },
      { connected: true },
    ]);
  });

  it('keeps what is published during an outage, and makes publishers wait', async ({
    server,
    one,
    other,
  }) => {
    const events = await collect(other, '/kept/');
    const informer = await one.informer('/kept/');
    await outage(server, [one, other]);
    let accepted = 0;
    const publishing = (async () => {
      for (; accepted < 12; accepted++) await informer.publish(new Uint8Array(2 ** 19));
    })();
    await until(() => accepted >= 8);
    expect(accepted).toBe(8);
    await server.restart();
    await publishing;
    await arrival(events, 12);
    expect(events.map(({ sequenceNumber }) => sequenceNumber)).toEqual(range(12));
  });

  it('sends no stale live event after an outage, and keeps retained ones across it', async ({
    server,
    one,
    other,
  }) => {
    const pictures = [];
    const listener = await other.listen('/camera/', ({ data }) => void pictures.push(data));
    const camera = await one.informer('/camera/', { live: true });
    await (await one.informer('/state/', { retain: true })).publish('up');
    await camera.publish('before');
    await arrival(pictures, 1);
    await outage(server, [one, other]);
    for (const _ of range(20)) await camera.publish(new Uint8Array(2 ** 20));
    const states = await collect(other, '/state/', { retained: true });
    await server.restart();
    await until(() => one.connected && other.connected);
    await camera.publish('after');
    await until(() => pictures.length > 1 && states.length > 0);
    expect([pictures, listener.lost]).toEqual([['before', 'after'], 20]);
    expect(states).toMatchObject([{ data: 'up', retained: true }]);
  });

  it('closes while the server is away, and reports what was not sent', async ({ server, one, other }) => {
    const informer = await one.informer('/unsent/');
    await outage(server, [one, other]);
    await informer.publish('never');
    await Promise.all([one.close(), other.close()]);
    expect(one.errors.map(({ message }) => message)).toEqual([expect.stringMatching(/1 event.* not sent/)]);
    expect(other.errors).toEqual([]);
  });
}
