import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sceneOf } from '../components/support.js';
import { scratchFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { PROJECT, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { audioBuffers, BUFFER, standIn } from './support.js';

test('the launch file takes a robot from no model to a named sound with a direction', async () => {
  const bridge = await standIn({ topics: { '/audio': BUFFER } });
  const cwd = scratchFolder();
  const settings = [`url=${bridge.url}`, 'array=pepper', 'frame=Head'].flatMap((one) => ['--set', one]);
  const launcher = startRsb(
    ['launch', join(PROJECT, 'launch/ros.yaml'), ...settings, '--state-folder', cwd],
    {
      cwd,
      env: { PWD: cwd, RSB_TRANSPORT_SOCKET_PORT: String(await freePort()) },
    },
  );
  // The left microphones hear it nine samples before the right ones.
  const { samples: mono, rate } = sceneOf('knock');
  const samples = Float32Array.from(
    { length: 4 * mono.length },
    (_, at) => mono[(at >> 2) - 9 * (at % 2)] ?? 0,
  );
  let start = Date.now() / 1000;
  async function knock() {
    const count = bridge.heard('/hearing/sound').length;
    await bridge.subscribed('/audio');
    for (const message of audioBuffers(2, { samples, rate, channels: 4 }, { start, frames: 4096 }))
      bridge.publish('/audio', message);
    start += mono.length / rate;
    return (await until(() => bridge.heard('/hearing/sound')[count])).data;
  }
  try {
    expect(await knock()).toBe('unknown');
    bridge.publish('/hearing/learn', { data: 'knock' });
    expect(JSON.parse((await until(() => bridge.heard('/hearing/reply')[0])).data).ok).toBe(true);
    expect(await knock()).toBe('knock');
    const [{ header, pose }] = bridge.heard('/hearing/sound_direction');
    expect([header.frame_id, pose.position.y > 0.8]).toEqual(['Head', true]);
    expect(existsSync(join(cwd, 'sounds.model'))).toBe(true);
  } finally {
    await launcher.stop();
  }
});
