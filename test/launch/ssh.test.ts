import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../support/ports.js';
import { start } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { sshServer } from './sshd.js';
import { BROOD, componentScript, isAlive, linesIn, SLEEPER, site, supervise, untilLines } from './support.js';

const AWKWARD = `it's "a" $(touch made) \`touch made\`; \\ * ü\nsecond line`;
const host = 'robot';

test('values reach another host as text, and output, status and ports come back', async (context) => {
  const { home, sshConfig, sshPort } = await sshServer(context);
  const command = ['sh', '-c', 'printf "%s\\n" "$1" "$VALUE" "via $SSH_CONNECTION"; exit 7', 'sh', AWKWARD];
  const system = await supervise(
    {
      "it's $(odd)/": { host, command, env: { VALUE: AWKWARD }, ready: 'exit' },
      open: { host, command: SLEEPER, ready: { port: sshPort } },
      shut: { host, command: SLEEPER, ready: { port: await freePort() }, auto: false },
    },
    { sshConfig },
  );
  await expect(system.start()).rejects.toThrow('exited with status 7');
  const lines = [...AWKWARD.split('\n'), ...AWKWARD.split('\n'), expect.stringMatching(/^via 127.0.0.1 /)];
  expect(await system.log("it's $(odd)/")).toEqual(lines);
  expect(system.output).toHaveLength(5);
  expect(readdirSync(home)).not.toContain('made');
  await system.check();
  expect(system.list().map(({ state }) => state)).toEqual(['stopped', 'external', 'stopped']);
});

test('a lost connection shows as unknown, a new one starts no second copy, and a stop is made up for', async (context) => {
  const { home, sshConfig, cut, mend } = await sshServer(context);
  const command =
    'echo $$ >> pids; trap "echo INT >> signals; exit" INT; while echo word; do echo >> ticks; sleep 0.2; done';
  const system = await supervise(
    { a: { host, command, restart: 'always' }, idle: { host, command, auto: false } },
    { sshConfig },
  );
  await system.start();
  const { pid } = system.status('a');
  cut();
  await system.reaches('a', 'unknown', /no connection to robot/);
  await system.reaches('idle', 'unknown');
  await expect(system.start('a')).rejects.toThrow('a: no connection to robot');
  await untilLines(home, 'ticks', linesIn(home, 'ticks').length + 2);
  mend();
  expect(await system.reaches('a', 'running')).toMatchObject({ pid });
  await system.start('a');

  cut();
  await expect(system.stop('a')).rejects.toThrow('no connection');
  mend();
  await system.reaches('a', 'stopped');
  expect(linesIn(home, 'pids')).toEqual([String(pid)]);
  expect(linesIn(home, 'signals')).toEqual(['INT']);
});

/** Opens a master connection, as a terminal of the user's would have. */
async function openMaster({ home, sshConfig }) {
  appendFileSync(sshConfig, `ControlMaster auto\nControlPath ${join(home, 'master')}\n`);
  start('ssh', ['-F', sshConfig, '-N', host]);
  await until(() => existsSync(join(home, 'master')));
}

test('neither a silent master connection nor settings for interactive use get in the way', async (context) => {
  const server = await sshServer(context);
  const { home, sshConfig, sshPort } = server;
  await openMaster(server);
  server.silence();
  const settings = [
    ...['RemoteCommand tmux attach', 'RequestTTY force', 'SessionType none', 'StdinNull yes'],
    ...['ForkAfterAuthentication yes', 'ExitOnForwardFailure yes'],
    `LocalForward 127.0.0.1:${sshPort} 127.0.0.1:${sshPort}`,
  ];
  appendFileSync(sshConfig, `${settings.join('\n')}\n`);
  const system = await supervise({ a: { host, command: SLEEPER } }, { sshConfig });
  await system.start();
  const [pid] = await untilLines(home, 'pids');
  await system.stop();
  expect(isAlive(pid)).toBe(false);
});

test('a master connection is used if it is the only way to log in', async (context) => {
  const server = await sshServer(context);
  await openMaster(server);
  rmSync(join(server.home, 'user.pub'));
  const system = await supervise({ a: { host, command: SLEEPER } }, { sshConfig: server.sshConfig });
  await system.start();
  expect(system.status('a').state).toBe('running');
});

test('on another host too, a new launcher takes over, logs are bounded and no descendant survives', async (context) => {
  const { home, sshConfig } = await sshServer(context);
  const command = `yes 012345678901234567890123456789 | head -c 4000000; echo; echo end; ${BROOD}`;
  const components = { brood: { host, command, grace: 50 } };
  const first = await supervise(components, { sshConfig, onOutput: undefined });
  await first.start();
  const pids = await untilLines(home, 'pids', 4);
  await first.detach();

  const second = await supervise(components, { sshConfig, folder: first.folder });
  await second.start();
  expect(second.status('brood').pid).toBe(first.status('brood').pid);
  await until(async () => (await second.log('brood', 1))[0] === 'end');
  await second.stop();
  expect(linesIn(home, 'pids')).toEqual(pids);
  expect(pids.filter(isAlive)).toEqual([]);

  const states = join(home, '.local/state/rsb/launch');
  const folder = join(states, readdirSync(states)[0], 'components/brood');
  expect(statSync(join(folder, '../..')).mode & 0o777).toBe(0o700);
  for (const name of readdirSync(folder)) {
    expect(name).toMatch(/^output\.log(\.1)?$/);
    expect(statSync(join(folder, name)).size).toBeLessThanOrEqual(1.5 * 2 ** 20);
  }
});

test('a vdemo component on another host gets VDEMO_exports, and nothing else from here', async (context) => {
  const { home, sshConfig } = await sshServer(context);
  const { launch } = await site({
    'demo.sh': 'VDEMO_exports="SENT"; VDEMO_components="far,robot,-w 30 -W 0 -v OWN=~/x:"',
    'component_scripts/component_far': componentScript(`
      component() { printf %s "$SENT|$KEPT|$OWN" > seen; sleep 300; }
      on_check() { test -s seen && test -n "$(vdemo_pidFromScreen $VDEMO_component_title)"; }
      on_stop() { echo "$1" > stopped; }`),
  });
  const launcher = launch(['-a', '--ssh-config', sshConfig, 'demo.sh'], { SENT: AWKWARD, KEPT: 'secret' });
  const { pid } = await launcher.reaches('far', 'running');
  expect(readFileSync(join(home, 'seen'), 'utf8')).toBe(`${AWKWARD}||${home}/x`);
  expect((await launcher.stop()).code).toBe(0);
  expect(linesIn(home, 'stopped')).toEqual(['far.far']);
  expect(isAlive(pid)).toBe(false);
});
