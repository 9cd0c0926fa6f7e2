import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { processTable } from '../../src/launch/hosts/process-table.js';
import { definePlan } from '../../src/launch/plan.js';
import { Supervisor } from '../../src/launch/supervisor.js';
import { scratchFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { jsonLines, rsb, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

export const isAlive = (pid) => processTable.find(Number(pid)) !== undefined;

export const linesIn = (folder, name) =>
  existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1) : [];

export const untilLines = (folder, name, count = 1) =>
  until(
    () => linesIn(folder, name).length >= count && linesIn(folder, name),
    () => `${count} line(s) in ${name}`,
  );

/** Notes its pid in `pids`, and stays. */
export const SLEEPER = 'echo $$ >> pids; exec sleep 300';

/** Four descendants that are hard to find or to end. Each notes its pid in `pids` once it is in place. */
export const BROOD = `
  stay='trap "" INT TERM; echo $$ >> pids; exec sleep 300'
  sh -c "$stay" &
  (setsid sh -c "$stay" >/dev/null 2>&1 &)
  (env -i PATH="$PATH" setsid sh -c "$stay" &)
  env -i PATH="$PATH" setsid sh -c "$stay" >/dev/null 2>&1 &
  wait`;

/** A supervisor in this process, closed when the test ends. It collects `states` and `output`. */
export async function supervise(components, { folder = scratchFolder(), plan, ...options } = {}) {
  const definitions = Object.entries(components).map(([name, given]) => ({
    name,
    delay: 0,
    wait: 60_000,
    ...(typeof given === 'string' ? { command: given } : given),
  }));
  const [states, output, notes] = [[], [], []];
  const supervisor = await Supervisor.open(
    definePlan({ name: 'test', folder, bus: 'inprocess:', components: definitions, ...plan }),
    {
      stateFolder: join(folder, 'state'),
      onState: (status) => states.push(status),
      onOutput: (name, line) => output.push(`${name}: ${line}`),
      onNote: (note) => notes.push(note),
      ...options,
    },
  );
  onTestFinished(() => {
    supervisor.hurry();
    return supervisor.close().catch(() => {});
  });
  const status = (name) => supervisor.list(name)[0];
  const reaches = (name, state, detail = /^/) =>
    until(
      () => status(name).state === state && detail.test(status(name).detail) && status(name),
      () => `${name} to be ${state}: ${JSON.stringify(status(name))}`,
    );
  return Object.assign(supervisor, { folder, states, output, notes, status, reaches });
}

/** A folder of files, with a home, a temporary folder and a bus port of its own, to run `rsb` in. */
export async function site(files) {
  const folder = scratchFolder(files);
  const port = await freePort();
  const env = {
    HOME: folder,
    TMPDIR: folder,
    XDG_STATE_HOME: '',
    RSB_TRANSPORT_SOCKET_HOST: '127.0.0.1',
    RSB_TRANSPORT_SOCKET_PORT: String(port),
  };
  const run = (args, more) => rsb(args, { cwd: folder, env: { ...env, ...more } });
  const launch = (args, more) => {
    const launcher = startRsb(['launch', '--json', ...args], { cwd: folder, env: { ...env, ...more } });
    onTestFinished(() => launcher.stop());
    const changes = () => jsonLines(launcher.stdout.slice(0, launcher.stdout.lastIndexOf('\n') + 1));
    const latest = (name) => changes().findLast((change) => change.name === name && change.state);
    const reaches = (name, state) =>
      until(
        () => latest(name)?.state === state && latest(name),
        () => `${name} to be ${state} in:\n${launcher.stdout}${launcher.stderr}`,
      );
    return Object.assign(launcher, { changes, reaches });
  };
  return { folder, port, env, run, launch, uri: `socket://127.0.0.1:${port}?server=0` };
}

export const componentScript = (body) =>
  `#!/bin/bash\n${body}\nsource "$VDEMO_root/vdemo_standard_component_suffix.sh"\n`;
