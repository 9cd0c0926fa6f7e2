import { execFile, execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import history from '../../components/history.js';
import { testComponent } from '../../src/hearing/testing.js';
import { HistoryQuery } from '../../src/payload/generated/messages.js';
import { scratchFolder } from '../support/folders.js';
import { need, needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { start } from '../support/processes.js';
import { until } from '../support/waiting.js';

export const PASSWORD = 'open sesame/1';
export const scratchFile = () => join(scratchFolder(), 'sounds.db');

/** Gives a function that runs SQL in the program sqlite3. */
export function shell(context, file) {
  const program = needProgram(context, 'sqlite3');
  return async (sql) =>
    (await promisify(execFile)(program, ['-cmd', '.timeout 5000', file, sql])).stdout.trim();
}

/** An sqlite3 that has run `sql`, and stays. */
export async function sqliteSession(context, file, sql) {
  const session = start(needProgram(context, 'sqlite3'), [file]);
  session.child.stdin.write(`.timeout 5000\n${sql}; SELECT 'done';\n`);
  await session.printed(/done/);
  return session;
}

/** The component in this process. `hear` publishes a sound, and `ask` calls a method with a query. */
export async function startHistory(database, options = {}) {
  const tested = await testComponent(history, { database, robot: 'nao', ...options });
  onTestFinished(() => tested.stop().catch(() => {}));
  const informer = await tested.bus.informer('/nao/audition/soundevent', {
    type: '.rst.audition.SoundEvent',
  });
  const hear = (name, time = Date.now(), fields = {}, causes = []) =>
    informer.publish(
      { name, confidence: 0.9, duration: 0.5, source: '/nao/audio/all/', ...fields },
      { createTime: new Date(time).getTime() * 1000, causes },
    );
  const ask = (method, query = {}) => tested.call(method, HistoryQuery.create(query));
  const labels = async (query) => (await ask('sounds', query)).sounds.map(({ label }) => label);
  return { ...tested, hear, ask, labels };
}

/** Debian's server on a free loopback port until the test ends. It refuses to run as root. */
export async function postgresServer(context) {
  const home = '/usr/lib/postgresql';
  const bin = (existsSync(home) ? readdirSync(home) : []).map((version) => join(home, version, 'bin'));
  const folder = need(
    context,
    bin.findLast((at) => existsSync(join(at, 'postgres'))),
    'the PostgreSQL server',
  );
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  const cwd = scratchFolder();
  if (user.uid) chownSync(cwd, user.uid, user.gid);
  writeFileSync(join(cwd, 'password'), PASSWORD);
  const flags = '-D data -U robot -A scram-sha-256 --pwfile password -E UTF8 --no-locale --no-sync';
  execFileSync(join(folder, 'initdb'), flags.split(' '), { cwd, ...user });
  const certificate = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost';
  const places = '-keyout data/server.key -out data/server.crt';
  execFileSync(needProgram(context, 'openssl'), `req ${certificate} ${places}`.split(' '), {
    cwd,
    ...user,
    stdio: 'ignore',
  });
  const rules = ['hostssl all guest 127.0.0.1/32 scram-sha-256', 'host all robot 127.0.0.1/32 scram-sha-256'];
  writeFileSync(join(cwd, 'data/pg_hba.conf'), rules.join('\n'));
  const port = await freePort();
  const server = {
    port,
    /** Self-signed, for "localhost". The user "guest", once made, is admitted only with TLS. */
    certificate: join(cwd, 'data/server.crt'),
    url: `postgres://robot:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/postgres`,
    /** As in a crash, but with its own processes ended. */
    kill: () => server.process.stop('SIGQUIT'),
    async restart() {
      const settings = `-D data -h 127.0.0.1 -p ${port} -c unix_socket_directories= -c ssl=on -c fsync=off -c timezone=Asia/Tokyo`;
      const running = start(join(folder, 'postgres'), settings.split(' '), { cwd, ...user });
      server.process = running;
      onTestFinished(() => running.stop('SIGQUIT'));
      await until(
        () => running.stderr.includes('ready to accept'),
        () => running.stderr,
      );
    },
  };
  await server.restart();
  return server;
}
