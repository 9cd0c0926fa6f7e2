import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { need, needProgram } from './needs.js';
import { PROJECT, RSB, start } from './processes.js';

/**
 * A switch and machines on it, each a network namespace that ends with the test. Nothing links them to
 * this machine's own network, and they have no default route.
 */
export function privateNetwork(context) {
  need(context, process.platform === 'linux' && process.getuid() === 0, 'root on Linux');
  const program = needProgram(context, 'ip');
  const ip = (line) => execFileSync(program, line.split(' '), { stdio: 'pipe' });
  const namespace = () => {
    const name = `rsb-test-${randomBytes(4).toString('hex')}`;
    try {
      ip(`netns add ${name}`);
    } catch {
      need(context, false, 'permission to make network namespaces');
    }
    onTestFinished(() => void ip(`netns delete ${name}`));
    return name;
  };
  const hub = namespace();
  ip(`-n ${hub} link add switch up type bridge mcast_snooping 0`);
  let count = 0;

  /** A machine that has only loopback until `plug()`. */
  const machine = () => {
    const [name, number] = [namespace(), ++count];
    const node = (args, options) =>
      start(program, ['netns', 'exec', name, process.execPath, ...args], { cwd: PROJECT, ...options });
    ip(`-n ${name} link set lo up`);
    return {
      address: `192.0.2.${number}`,
      ip: (line) => ip(`-n ${name} ${line}`),
      start: (command, args, options) => start(program, ['netns', 'exec', name, command, ...args], options),
      startRsb: (...args) => node([RSB, ...args]),
      rsb: (...args) => node([RSB, ...args], { input: '' }).exited,
      startScript: (source) => node(['--input-type=module', '-e', source]),
      plug() {
        ip(`-n ${hub} link add port${number} up master switch type veth peer name cable netns ${name}`);
        this.ip('link set cable up');
        this.ip(`address add ${this.address}/24 dev cable`);
        return this;
      },
    };
  };
  return { machine };
}
