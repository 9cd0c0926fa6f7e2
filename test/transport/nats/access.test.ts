import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { nkeys } from '@nats-io/transport-node';
import { expect, test } from 'vitest';
import { collect, openBus } from '../../support/buses.js';
import { scratchFolder } from '../../support/folders.js';
import { natsServer } from '../../support/nats.js';
import { needProgram } from '../../support/needs.js';
import { freePort } from '../../support/ports.js';
import { rsb, startRsb } from '../../support/processes.js';
import { until } from '../../support/waiting.js';

const SECRET = 'hunter2';
const seedOf = (pair) => Buffer.from(pair.getSeed()).toString();
const withCredentials = (uri, credentials) => uri.replace('//', `//${credentials}@`);

async function expectToWork(uri, options) {
  const bus = await openBus(uri, options);
  // A group makes the event travel through the server, and logs in a second time.
  const events = await collect(bus, '/hello/', { group: 'all' });
  await (await bus.informer('/hello/')).publish('in');
  await until(() => events.length > 0);
  expect(bus.urls).toEqual([expect.stringMatching(/^nats:\/\/[\w.]+:\d+$/)]);
  await bus.close();
}

async function expectRefusal(uri, code, pattern, secret = SECRET) {
  const error = await openBus(uri).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message: expect.stringMatching(pattern) });
  expect(inspect(error, { depth: 9, showHidden: true })).not.toContain(secret);
}

function jwt(signer, subject, nats) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const claims = {
    iat: 1,
    iss: signer.getPublicKey(),
    sub: subject.getPublicKey(),
    nats: { ...nats, version: 2 },
  };
  const body = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(claims)}`;
  return `${body}.${Buffer.from(signer.sign(Buffer.from(body))).toString('base64url')}`;
}

/** Gives the path of NAME.pem and NAME.key for `ca`, `stranger`, and `server` and `client` signed by `ca`. */
function certificates(context, serverName) {
  const [openssl, folder] = [needProgram(context, 'openssl'), scratchFolder()];
  const make = (name, extra = '') => {
    const command = `req -x509 -newkey ed25519 -nodes -subj /CN=${name} -out ${name}.pem -keyout ${name}.key ${extra}`;
    execFileSync(openssl, command.trim().split(' '), { cwd: folder, stdio: 'pipe' });
  };
  make('ca');
  make('stranger');
  make('server', `-CA ca.pem -CAkey ca.key -addext subjectAltName=${serverName}`);
  make('client', '-CA ca.pem -CAkey ca.key');
  return (name) => join(folder, name);
}

const tlsBlock = (path, extra = '') =>
  `tls { cert_file: "${path('server.pem')}", key_file: "${path('server.key')}", timeout: 60 ${extra} }`;

test('a user and password work in the URI and as options', async (context) => {
  const { uri } = await natsServer(
    context,
    `authorization { user: robot, password: "${SECRET}@/:", timeout: 60 }`,
  );
  await expectToWork(withCredentials(uri, `robot:${SECRET}%40%2F%3A`));
  await expectToWork(uri, {
    config: { 'transport.nats.user': 'robot', 'transport.nats.password': `${SECRET}@/:` },
  });
  await expectRefusal(withCredentials(uri, `robot:${SECRET}`), 'ACCESS_DENIED', /refused the login/);
  await expectRefusal(uri, 'ACCESS_DENIED', /Check the options user and password/);
  await expectRefusal(`${uri}?password=${SECRET}`, 'INVALID_INPUT', /needs the option user/);
});

test('a token works, and shows in neither introspection nor output', async (context) => {
  const { uri } = await natsServer(context, `authorization { token: ${SECRET}, timeout: 60 }`);
  await expectToWork(withCredentials(uri, SECRET));
  await expectRefusal(withCredentials(uri, `a/${SECRET}`), 'INVALID_INPUT', /%2F/);
  await expectRefusal(`${uri}?token=${SECRET}x`, 'ACCESS_DENIED', /refused the login/);
  const hellos = await collect(await openBus(`${uri}?token=${SECRET}`), '/__rsb/introspection/', {
    raw: true,
  });
  const logger = startRsb([
    'logger',
    '--log-level',
    'debug',
    `${withCredentials(uri, SECRET)}/a?token=${SECRET}`,
  ]);
  const said = () => hellos.map(({ data }) => Buffer.from(data).toString()).join();
  await until(() => said().includes('logger'));
  const refused = await rsb(['send', '1', `${withCredentials(uri, `me:${SECRET}`)}/a`]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/refused the login/) });
  expect(JSON.stringify([said(), await logger.stop(), refused])).not.toContain(SECRET);
});

test('an nkey file works however it was saved, and a damaged one is named', async (context) => {
  const user = nkeys.createUser();
  const seed = seedOf(user);
  const { uri } = await natsServer(
    context,
    `authorization { users: [{ nkey: ${user.getPublicKey()} }], timeout: 60 }`,
  );
  const folder = scratchFolder({
    plain: seed,
    windows: Buffer.from(`\ufeff# robot\r\n${seed} \r\n`, 'utf16le'),
    stranger: seedOf(nkeys.createUser()),
    damaged: seed.slice(0, 20) + (seed[20] === 'A' ? 'B' : 'A') + seed.slice(21),
    short: seed.slice(0, -1),
  });
  const using = (name) => `${uri}?nkeyfile=${join(folder, name)}`;
  await expectToWork(using('plain'));
  await expectToWork(using('windows'));
  await expectRefusal(using('stranger'), 'ACCESS_DENIED', /refused the login/);
  await expectRefusal(using('damaged'), 'INVALID_INPUT', /is damaged/, seed.slice(25, 50));
  await expectRefusal(using('short'), 'INVALID_INPUT', /holds no user seed/, seed.slice(25, 50));
  await expectRefusal(using('absent'), 'INVALID_INPUT', /no such file/);
  await expectRefusal(using('plain').replace('nkeyfile', 'credsfile'), 'INVALID_INPUT', /no user JWT/, seed);
});

test('a creds file works with a server in operator mode', async (context) => {
  const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
  const limits = { subs: -1, data: -1, payload: -1 };
  const { uri } = await natsServer(
    context,
    `operator: ${jwt(operator, operator, { type: 'operator' })}
     resolver: MEMORY
     resolver_preload: {
       ${account.getPublicKey()}: ${jwt(operator, account, { type: 'account', limits: { ...limits, conn: -1 } })}
     }`,
  );
  const block = (label, text) => `-----BEGIN ${label}-----\r\n${text}\r\n------END ${label}------`;
  const token = jwt(account, user, { type: 'user', ...limits });
  const creds = `${block('NATS USER JWT', token)}\r\n\r\n${block('USER NKEY SEED', seedOf(user))}`;
  await expectToWork(`${uri}?credsfile=${join(scratchFolder({ 'robot.creds': creds }), 'robot.creds')}`);
  await expectRefusal(uri, 'ACCESS_DENIED', /refused the login/);
});

test("TLS checks the server's authority and address", async (context) => {
  const path = certificates(context, 'IP:127.0.0.1');
  const { uri } = await natsServer(context, tlsBlock(path));
  await expectToWork(`${uri}?cafile=${path('ca.pem')}`);
  await expectRefusal(uri, 'CONNECTION_FAILED', /TLS failed/);
  await expectRefusal(`${uri}?cafile=${path('stranger.pem')}`, 'CONNECTION_FAILED', /TLS failed/);
  await expectRefusal(`${uri}?cafile=${path('ca.key')}`, 'INVALID_INPUT', /no certificate in PEM format/);
  const byName = `${uri.replace('127.0.0.1', 'localhost')}?cafile=${path('ca.pem')}`;
  await expectRefusal(byName, 'CONNECTION_FAILED', /TLS failed.*localhost/);
});

test('a client certificate is presented, and a name in a certificate does not cover an address', async (context) => {
  const path = certificates(context, 'DNS:localhost');
  const server = await natsServer(context, tlsBlock(path, `, ca_file: "${path('ca.pem')}", verify: true`));
  const uri = `nats://localhost:${server.port}?cafile=${path('ca.pem')}`;
  const as = (name, key = name) => `${uri}&certfile=${path(`${name}.pem`)}&keyfile=${path(`${key}.key`)}`;
  await expectToWork(as('client'));
  await expectRefusal(as('client').replace('localhost', '127.0.0.1'), 'CONNECTION_FAILED', /TLS failed/);
  await expectRefusal(uri, 'CONNECTION_FAILED', /certfile|client certificate/);
  await expectRefusal(as('stranger'), 'CONNECTION_FAILED', /certfile|client certificate/);
  await expectRefusal(as('client', 'stranger'), 'CONNECTION_FAILED', /certfile and keyfile/);
  await expectRefusal(`${uri}&certfile=${path('client.pem')}`, 'INVALID_INPUT', /together/);
});

test('with tls=1, a server without TLS is refused', async (context) => {
  const { uri } = await natsServer(context);
  await expectRefusal(`${uri}?tls=1&token=${SECRET}`, 'CONNECTION_FAILED', /does not support 'tls'/);
});

const permitting = (subject, password = SECRET) => `authorization { timeout: 60, users: [{
  user: robot, password: ${password}, permissions: { publish: "${subject}", subscribe: "${subject}" } }] }`;

test('a denied listener or call is refused, and a denied publish is reported once', async (context) => {
  const { uri } = await natsServer(context, permitting('rsb.*.mine.>'));
  const bus = await openBus(withCredentials(uri, `robot:${SECRET}`));
  for (const group of [undefined, 'workers']) {
    await expect(bus.listen('/theirs/', () => {}, { group })).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
      message: expect.stringContaining('listen to /theirs/. Allow the subject rsb.*.theirs.>'),
    });
  }
  await expect((await bus.remote('/theirs/')).call('status')).rejects.toMatchObject({
    code: 'ACCESS_DENIED',
  });
  const events = await collect(bus, '/mine/', { group: 'workers' });
  const informer = await bus.informer('/');
  for (const scope of ['/theirs/', '/theirs/', '/mine/'])
    await informer.publish(new Uint8Array(2e6), { scope });
  await until(() => events.length > 0);
  await bus.close();
  expect(bus.errors.map(({ message }) => message)).toEqual([
    expect.stringMatching(/denies this user introspection/),
    expect.stringMatching(/does not let this user publish on \/theirs\//),
  ]);
});

test('a permission or a login that is withdrawn later is reported', async (context) => {
  const server = await natsServer(context, permitting('>'));
  const bus = await openBus(withCredentials(server.uri, `robot:${SECRET}`));
  await bus.listen('/theirs/', () => {});
  const reload = (config, pattern) => {
    server.reconfigure(config);
    return until(() => bus.errors.some(({ message }) => pattern.test(message)));
  };
  await reload(permitting('rsb.*.mine.>'), /listen to \/theirs\//);
  await reload(permitting('>', 'changed'), /refused the login/);
  expect(bus.connected).toBe(false);
  server.reconfigure(permitting('>'));
  await until(() => bus.connected);
});

test.for([
  ['keyfile', '-----BEGIN PRIVATE KEY-----\nc2VjcmV0\n-----END PRIVATE KEY-----'],
  ['credsfile', '-----BEGIN NATS USER JWT-----\neyJ0.c2VjcmV0.c2ln\n------END NATS USER JWT------'],
  ['nkeyfile', `SU${'A'.repeat(56)}`],
])('a key that is given as the option %s, and not its path, is not repeated', async ([name, key]) => {
  const uri = `nats://127.0.0.1:${await freePort()}?${name}=${encodeURIComponent(key)}`;
  await expectRefusal(uri, 'INVALID_INPUT', /^The option \w+ must be the path of a (PEM )?file\.$/);
});
