// A healthy system in real time, mostly in a quiet room: health must raise nothing. MINUTES shortens it.
import { Health } from '../../../src/component-api.js';
import { connect, SoundEvent } from '../../../src/index.js';
import { delay } from '../../../src/schedule.js';
import { System } from '../health/system.js';
import { report } from '../report.js';

const minutes = Number(process.env.MINUTES ?? 60);
const system = new System();
await system.start('home');

const bus = await connect(system.uri);
let [changes, failures, sounds] = [0, 0, 0];
const onChange = ({ data }: { data: Health }): void => {
  console.error(`${new Date().toISOString()} ${data.name} ${data.state} ${data.problem}`);
  changes++;
};
await bus.listen('/rsb/health', onChange, { type: Health });
await bus.listen('/nao/audition/soundevent', () => void sounds++, { type: SoundEvent });
const start = performance.now();
for (let minute = 1; minute <= minutes; minute++) {
  await delay(start + 60_000 * minute - performance.now());
  const components = await system.health();
  if (components.length < 3 || components.some(({ ok }) => !ok)) failures++;
}
report(`changes of health in ${minutes} minutes of real time`, changes, '', { atMost: 0 });
report(`of ${minutes} runs of rsb health, those that found a problem`, failures, '', { atMost: 0 });
report('sounds named meanwhile', sounds, '');
process.exit();
