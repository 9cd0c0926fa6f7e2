// The robot preset on crowded scenes, and what it costs. ROBOT_MODEL names a model to use instead of training.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { loadModel, readSound } from '../../../src/sound/index.js';
import { scratch, sharedData, timed } from '../learning/data.js';
import { reportLongRecording } from '../learning/long-recording.js';
import { median, report } from '../report.js';
import { liveDelays } from '../room/delay.js';
import { figuresOf, hearScenes } from '../room/scenes.js';
import { trainedByCommand } from '../room/training.js';

/** Lone sounds apart, these are 0.02 under the room preset's. */
const LEAST_F1: Record<string, number> = {
  plain: 0.96,
  overlap: 0.81,
  close: 0.89,
  speech: 0.79,
  music: 0.83,
  motor: 0.85,
  room: 0.86,
};

const [office, crowded, mn04, everyday] = ['office', 'crowded', 'mn04', 'everyday'].map((name) =>
  sharedData(name, 'robot'),
);
if (office && crowded && mn04 && everyday) {
  const scenes = join(crowded, 'scenes');
  const flags = [
    '--preset',
    'robot',
    '--network',
    join(mn04, 'mn04_as.pt'),
    '--noise',
    join(crowded, 'noise'),
  ];
  const path = process.env.ROBOT_MODEL ?? (await trainedByCommand('office', [office, ...flags], 200));
  const model = await loadModel(path);
  for (const [kind, figure] of figuresOf(await hearScenes(model, scenes))) {
    if (kind in LEAST_F1) report(`${kind}: event F1`, figure, '', { atLeast: LEAST_F1[kind] });
    else report(`${kind}: named alarms a minute`, figure, '', { atMost: 1 });
  }
  const delays = await liveDelays(path, join(scenes, 'plain-1.flac'), SCOPES.onsets);
  report(`live, ${delays.length} sounds: median from onset to early name`, median(delays), 's', {
    atMost: 0.35,
  });
  await reportLongRecording(model, join(scenes, 'speech-1.flac'), 40, 250);
  const { samples, rate } = await readSound(join(scenes, 'empty-motor-1.flac'));
  const lesson = await timed(() => model.learn('gears', { samples: samples.subarray(0, rate), rate }));
  report('teaching it a sound', lesson.seconds, 's', { atMost: 1 });

  const forty = join(scratch, 'forty');
  cpSync(join(everyday, 'kitchen/teach'), forty, { recursive: true });
  for (const label of ['knock', 'phone'])
    for (const name of readdirSync(join(office, label)).slice(0, 5))
      cpSync(join(office, label, name), join(forty, label, name));
  await trainedByCommand('40 clips, quickly', [forty, '--quick', ...flags], 20);
}
