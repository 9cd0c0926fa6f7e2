// The long runs of the fault scenario and the fuzzers. SEED chooses other faults and inputs.
import { fuzzFrames, fuzzVerbs } from '../faults/fuzz.js';
import { runFaults } from '../faults/scenario.js';
import { report } from '../report.js';

const ROUNDS = 15;
const [STREAMS, CONVERSATIONS] = [50_000, 5000];
const seed = Number(process.env.SEED ?? 1);

const { violations, accounts, serverMegabytes } = await runFaults(seed, ROUNDS);
for (const violation of violations.slice(0, 20)) console.error(violation);
if (violations.length > 0) process.exitCode = 1;
report(`violations under ${ROUNDS} rounds of six faults`, violations.length, '', { atMost: 0 });
for (const name of ['handled', 'lost', 'dropped', 'retained', 'calls'] as const) {
  const total = accounts.reduce((sum, account) => sum + account[name], 0);
  report(`of the members alive at the end: ${name}`, total, '');
}
const peak = Math.max(serverMegabytes, ...accounts.map(({ peakMegabytes }) => peakMegabytes));
report('most memory of a process', peak, 'MB', { atMost: 300 });

fuzzFrames(seed, STREAMS);
report('damaged streams read without a fault', STREAMS, '');
await fuzzVerbs(seed, CONVERSATIONS);
report('series of verbs answered without a fault', CONVERSATIONS, '');
