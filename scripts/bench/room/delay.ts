import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { packagePath } from '../../../src/files/package.js';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { connect, SoundChunk, SoundEvent } from '../../../src/index.js';
import { readAnnotations, TOLERANCE } from '../../../src/sound/train/evaluate/event-score.js';
import { killAtExit } from '../children.js';
import { Stages } from '../hearing/stages.js';
import { startRsbServer } from '../servers.js';

/**
 * Plays a scene in real time to a recognizer, each in a process of its own. Gives the seconds from each true
 * onset to the arrival of the first event on `scope` that names it.
 */
export async function liveDelays(model: string, scene: string, scope: string): Promise<number[]> {
  const server = await startRsbServer();
  const uri = `socket://127.0.0.1:${server.port}?server=0`;
  const stages = await Stages.start(['recognizer'], uri, model);
  const bus = await connect(uri);
  const chunkTimes: number[] = [];
  const named: { label: string; onset: number; arrival: number }[] = [];
  await bus.listen(SCOPES.audio, ({ createTime }) => void chunkTimes.push(createTime), { type: SoundChunk });
  await bus.listen(
    scope,
    ({ data, createTime, receiveTime }) =>
      void named.push({ label: data.name, onset: createTime, arrival: receiveTime }),
    { type: SoundEvent },
  );
  const args = [packagePath('dist/src/cli/main.js'), 'run', 'player', '-f', scene, '-o', uri];
  const player = spawn(process.execPath, args, {
    env: { ...process.env, RSB_CONFIG_FILES: devNull },
    stdio: 'ignore',
  });
  killAtExit(player);
  await once(player, 'exit');
  await stages.drain(bus);
  await Promise.all([bus.close(), stages.stop()]);
  server.process.kill();
  const secondsAt = (time: number): number => (time - chunkTimes[0]) / 1e6;
  return (await readAnnotations(scene.replace(/flac$/, 'txt'))).flatMap(({ onset, label }) => {
    const event = named.find(
      (one) => one.label === label && Math.abs(secondsAt(one.onset) - onset) <= TOLERANCE,
    );
    return event ? secondsAt(event.arrival) - onset : [];
  });
}
