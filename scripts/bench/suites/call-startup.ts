// The wall time of a whole `rsb call`, beside that of a Node process that does nothing.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { packagePath } from '../../../src/files/package.js';
import { connect } from '../../../src/index.js';
import { median, report } from '../report.js';

const WARM_UP = 2;
const ROUNDS = 25;

// Either variable makes every Node process start more slowly, which would flatter the ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

const bus = await connect('socket://127.0.0.1:0?server=1');
await bus.serve('/bench', { status: () => 'running', echo: (value) => value });

const call = (text: string): string[] => [
  packagePath('dist/src/cli/main.js'),
  'call',
  `${bus.urls[0]}/bench/${text}`,
];
const bare = { args: ['-e', '0'], prints: '', times: [] as number[] };
const plain = { args: call('status()'), prints: '"running"\n', times: [] as number[] };
const message = {
  args: call('echo(pb:.rst.audition.SoundEvent:{name: "bell"})'),
  prints: 'name: "bell"\n',
  times: [] as number[],
};

// The three take turns, so that a change in the machine's load affects them alike.
for (let round = -WARM_UP; round < ROUNDS; round++) {
  for (const { args, prints, times } of [bare, plain, message]) {
    const start = performance.now();
    const { stdout } = await promisify(execFile)(process.execPath, args, { env });
    if (round >= 0) times.push(performance.now() - start);
    if (stdout !== prints) throw new Error(`node ${args.join(' ')} printed ${stdout}`);
  }
}
await bus.close();

report('node -e 0, median', median(bare.times), 'ms');
report('rsb call, median', median(plain.times), 'ms');
report('rsb call / node -e 0', median(plain.times) / median(bare.times), '×', { atMost: 3 });
report(
  'rsb call with a protobuf argument and result / node -e 0',
  median(message.times) / median(bare.times),
  '×',
);
