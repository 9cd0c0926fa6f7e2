import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { packagePath } from '../../src/files/package.js';
import { identityOf } from '../../src/launch/hosts/records.js';
import { loadPlan } from '../../src/launch/load.js';
import { scratchFolder } from '../support/folders.js';
import { jsonLines } from '../support/processes.js';
import { componentScript, isAlive, linesIn, site, untilLines } from './support.js';

const IDLE = componentScript('function component { sleep 300; }');

test('a master and its scripts run unchanged, with every function in its turn', async () => {
  const { folder, launch } = await site({
    '.bashrc': 'export FROM_BASHRC=rc',
    'my demo/common.sh': 'export VDEMO_root=/opt/old/vdemo\nnote() { echo "$*" >> ~/order; }\nexport -f note',
    'my demo/demo.sh': `source "$VDEMO_demoRoot/common.sh"
      echo sourced >> ~/sourced; echo chatter
      shared='from master'; VDEMO_exports=shared; VDEMO_logfile_prefix=~/logs/c_
      export VDEMO_components="
        full, $(hostname), -t one -l -w 30 -W 0 -L 1 -v WORD='a;b c' -- x 'y z':
        stub, localhost, -W 0 -L 2:
        stub, localhost, -t manual -n:"`,
    'my demo/component_scripts/component_full': componentScript(`
      function clean_component { note clean; }
      function on_start { sleep 0.3; note start; }
      function component { note "run $VDEMO_title|$WORD|$shared|$FROM_BASHRC|$#|$2"; echo printed; sh -c 'echo $$ > ~/up; exec sleep 300'; }
      function on_check { test -s ~/up; }
      function stop_component {
        local pids=$(all_children --filter bash\\|tee\\|screen $(vdemo_pidFromScreen $1))
        note stop $1 $pids
        vdemo_stop_signal_children $1 SIGTERM 2
        note "left:$(vdemo_pidFromScreen $1)"
      }
      function on_stop { note stopped; }`),
    'my demo/component_scripts/component_stub': componentScript(`
      function component { note stub; trap 'note interrupted; exit' INT; sleep 300; }
      function on_check {
        true
      }`),
  });
  const launcher = launch(['--auto', 'my demo/demo.sh']);
  await launcher.reaches('stub', 'running');
  await untilLines(folder, 'order', 4);
  expect((await launcher.stop()).code).toBe(0);
  const [pid] = linesIn(folder, 'up');
  expect(linesIn(folder, 'order')).toEqual([
    ...['clean', 'start', 'run one|a;b c|from master|rc|2|y z', 'stub'],
    ...['interrupted', `stop full.one ${pid}`, 'left:', 'stopped'],
  ]);
  expect(isAlive(pid)).toBe(false);
  expect(launcher.changes().filter(({ name }) => name === 'manual')).toMatchObject([{ state: 'stopped' }]);
  expect(linesIn(folder, 'logs/c_full.one.log')).toContain('printed');
  expect(statSync(join(folder, 'logs')).mode & 0o777).toBe(0o700);
  expect(linesIn(folder, 'sourced')).toHaveLength(2);
});

test('a Spread configuration is generated, and a script without a component function is reported', async () => {
  const { folder, run } = await site({
    'demo.sh':
      'export SPREAD_PORT=4999 VDEMO_components="spreaddaemon,localhost,-L 0:empty,localhost,-L 1 -Q"',
    'component_scripts/component_spreaddaemon': componentScript(
      'component() { cp "$SPREAD_CONFIG" ~/seen; }; on_check() { test -f ~/seen; }',
    ),
    'component_scripts/component_empty': componentScript('component="old style"'),
  });
  const { code, stderr } = await run(['launch', '-a', 'demo.sh']);
  expect(linesIn(folder, 'seen').slice(0, 3)).toEqual([
    'Spread_Segment 127.0.0.255:4999 {',
    '\tlocalhost\t127.0.0.1',
    '}',
  ]);
  expect(stderr).toMatch(/empty exited with status 11.*must define a function named "component"/s);
  expect(code).toBe(1);
});

test('a component that returns before it is ready has failed, even with status 0', async () => {
  const { launch } = await site({
    'demo.sh': 'VDEMO_components="brief,,-W 60 -L 1:idle,,-L 2"',
    'component_scripts/component_brief': componentScript('component() { echo no device; }'),
    'component_scripts/component_idle': IDLE,
  });
  await launch(['-a', 'demo.sh']).printed(/brief did not become ready: finished.*no device.*Levels above 1/s);
});

test('--list names components by title, and by host where they share one', async () => {
  const { folder, run } = await site({
    'demo.sh': 'VDEMO_components="tab:a,one,-g G -L 2 -v K=$VDEMO_prefix:a,two,:gone,,-v U=socket:/x"',
    'component_scripts/component_a': componentScript('touch ~/ran'),
  });
  const { stdout, stderr } = await run([
    'launch',
    '--list',
    '--json',
    '-p',
    '/opt',
    '-d',
    '-1',
    '-v',
    'demo.sh',
  ]);
  expect(jsonLines(stdout)).toMatchObject([
    {
      name: 'a@one',
      script: 'a',
      title: 'a',
      host: 'one',
      level: 2,
      groups: ['g'],
      tab: 'tab',
      env: { K: '/opt' },
      wait: 5,
    },
    { name: 'a@two', level: 0 },
    { name: 'gone', host: 'localhost' },
  ]);
  expect(stderr).toMatch(/warning: .*colon cuts.*\n.*warning: There is no script .*component_gone/);
  expect(existsSync(join(folder, 'ran'))).toBe(false);
});

test('a master in a legacy code page gets a warning', async () => {
  const folder = scratchFolder({ 'demo.sh': Buffer.from('VDEMO_components="a,robot,-t Tür"', 'latin1') });
  vi.stubEnv('TMPDIR', folder);
  const { warnings } = await loadPlan(join(folder, 'demo.sh')).finally(vi.unstubAllEnvs);
  expect(warnings).toEqual([expect.stringContaining('not UTF-8')]);
});

const MASTER = 'VDEMO_components="a,,"\n';
test.for([
  [
    'a master with CRLF',
    { 'demo.sh': MASTER.replace('\n', '\r\n') },
    /demo.sh has Windows \(CRLF\).*dos2unix/,
  ],
  [
    'a master with a byte-order mark',
    { 'demo.sh': `\ufeff${MASTER}` },
    /demo.sh begins with a byte-order mark/,
  ],
  [
    'a script with CRLF',
    { 'component_scripts/component_a': IDLE.replaceAll('\n', '\r\n') },
    /component_a has Windows/,
  ],
  [
    'a sourced file with CRLF',
    { 'demo.sh': `. $HERE/part\n${MASTER}`, part: 'a=1\r\n\r\n' },
    /part has Windows/,
  ],
  ['a master that exits', { 'demo.sh': 'echo set ROBOT >&2; exit 1' }, /did not run to its end.\nset ROBOT/],
  ['a master with a syntax error', { 'demo.sh': `${MASTER}if then` }, /line 2: syntax error/],
  ['a master without components', { 'demo.sh': 'a=1' }, /sets no components in VDEMO_components/],
])('%s gets a clear message', async ([, files, message]) => {
  const folder = scratchFolder({ 'demo.sh': MASTER, ...files });
  vi.stubEnv('TMPDIR', folder).stubEnv('HERE', folder);
  await expect(loadPlan(join(folder, 'demo.sh')).finally(vi.unstubAllEnvs)).rejects.toThrow(message);
});

test('what a master unsets and limits reaches its scripts, whatever it prints or defines', async () => {
  const { folder, run } = await site({
    'demo.sh': `printf 'Warning: added robot to the known hosts.\\r\\n' >&2
      unset GONE; ulimit -S -n 333; umask 027; shopt -s extglob
      kind() { case $1 in +([0-9])) echo number;; esac; }; export -f kind
      VDEMO_components="a,,-Q"`,
    'component_scripts/component_a': componentScript(
      'component() { echo "$(printenv GONE)|$(ulimit -n)|$(umask)" > ~/seen; }',
    ),
  });
  expect((await run(['launch', '-a', 'demo.sh'], { GONE: 'here' })).code).toBe(0);
  expect(linesIn(folder, 'seen')).toEqual(['|333|0027']);
});

test('while a start still sources the master, a check says so instead of waiting for it', () => {
  const folder = scratchFolder({
    'demo.sh': 'echo sourced',
    'components/a.a/pid': `${identityOf(process.pid)}\n`,
  });
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    VDEMO_demoConfig: join(folder, 'demo.sh'),
    LAUNCH_HELPERS: packagePath('shell'),
    LAUNCH_RECORDS: join(folder, 'components'),
    LAUNCH_FOLDER: join(folder, 'components/a.a'),
  };
  const args = [packagePath('shell/vdemo_action.sh'), 'a', 'a', '', 'check', ''];
  expect(spawnSync('bash', args, { env, encoding: 'utf8' })).toMatchObject({ status: 201, stdout: '' });
});
