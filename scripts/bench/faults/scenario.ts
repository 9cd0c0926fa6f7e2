// Ordinary, live and retained informers and calls in three processes, under a seeded series of faults.
import { type ChildProcess, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { packagePath } from '../../../src/files/package.js';
import { atMost, delay } from '../../../src/schedule.js';
import { killAtExit } from '../children.js';
import { startRsbServer } from '../servers.js';
import { Cable } from './cable.js';
import type { Account, Report } from './member.js';

const MEMBERS = 3;
const TIMEOUTS = 'stalltimeout=1&silencetimeout=1.5';
const PATIENCE_MS = 60_000;
const FAULTS = ['kill server', 'freeze server', 'kill member', 'freeze member', 'cut', 'silence'] as const;

export interface Outcome {
  readonly violations: string[];
  /** Of the members that were alive at the end. */
  readonly accounts: Account[];
  readonly serverMegabytes: number;
}

async function kill(child: ChildProcess): Promise<void> {
  if (child.kill('SIGKILL')) await once(child, 'exit');
}

async function freeze(child: ChildProcess, milliseconds: number): Promise<void> {
  child.kill('SIGSTOP');
  await delay(milliseconds);
  child.kill('SIGCONT');
}

/** The seed fixes the faults, though not the timing of the processes. Each round has every kind once. */
export async function runFaults(seed: number, rounds: number): Promise<Outcome> {
  const violations: string[] = [];
  const accounts: Account[] = [];
  let server = await startRsbServer(0, TIMEOUTS);
  let serverMegabytes = 0;
  const cables = Array.from({ length: MEMBERS }, () => new Cable(server.port));
  const ports = await Promise.all(cables.map((cable) => cable.open()));
  const startMember = async (index: number): Promise<ChildProcess> => {
    const uri = `socket://127.0.0.1:${ports[index]}?server=0&${TIMEOUTS}`;
    const member = fork(packagePath('dist/scripts/bench/faults/member.js'), [uri, `${index}`, `${MEMBERS}`], {
      execArgv: [],
    });
    killAtExit(member);
    member.on('exit', (code) => code && violations.push(`member ${index} exited with ${code}`));
    member.on('message', (report: Report) => {
      if ('violation' in report) violations.push(report.violation);
      if ('account' in report) accounts.push(report.account);
    });
    await atMost(PATIENCE_MS, once(member, 'message'));
    return member;
  };
  const members = await Promise.all(ports.map((_, index) => startMember(index)));

  const inflict = async (
    fault: (typeof FAULTS)[number],
    index: number,
    milliseconds: number,
  ): Promise<void> => {
    const kilobytes = execFileSync('ps', ['-o', 'rss=', '-p', String(server.process.pid)]);
    serverMegabytes = Math.max(serverMegabytes, Number(kilobytes) / 1024);
    if (fault === 'kill server')
      server = await kill(server.process).then(() => startRsbServer(server.port, TIMEOUTS));
    else if (fault === 'kill member')
      members[index] = await kill(members[index]).then(() => startMember(index));
    else if (fault === 'freeze server') await freeze(server.process, milliseconds);
    else if (fault === 'freeze member') await freeze(members[index], milliseconds);
    else cables[index][fault]();
  };
  const round = fc.tuple(
    fc.shuffledSubarray([...FAULTS], { minLength: FAULTS.length }),
    fc.array(fc.tuple(fc.nat(MEMBERS - 1), fc.nat(2500), fc.nat(1200)), { minLength: FAULTS.length }),
  );
  try {
    for (const [faults, details] of fc.sample(fc.noBias(round), { seed, numRuns: rounds })) {
      for (const [step, fault] of faults.entries()) {
        const [index, duration, calm] = details[step];
        await delay(calm);
        await inflict(fault, index, duration);
      }
    }
    for (const member of members) member.send('finish');
    const deadline = performance.now() + PATIENCE_MS;
    while (accounts.length < MEMBERS && performance.now() < deadline) await delay(50);
    if (accounts.length < MEMBERS) violations.push('the bus did not recover');
  } finally {
    for (const child of [...members, server.process]) child.kill('SIGKILL');
    for (const cable of cables) cable.close();
  }
  return { violations, accounts, serverMegabytes };
}
