import { expect, test } from 'vitest';
import { natsServer } from '../../support/nats.js';
import { startScript } from '../../support/processes.js';

test('the NATS client is loaded only by a nats:// bus', async (context) => {
  const { uri } = await natsServer(context);
  const { stdout } = await startScript(`
    import { createRequire } from 'node:module';
    import { connect } from 'rsb-node';
    const { cache } = createRequire(process.cwd() + '/');
    for (const uri of ['inprocess:', '${uri}']) {
      await (await connect(uri)).close();
      console.log(Object.keys(cache).some((path) => path.includes('@nats-io')));
    }`).exited;
  expect(stdout).toBe('false\ntrue\n');
});
