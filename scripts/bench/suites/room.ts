// The room preset beside the default one, on crowded scenes. ROOM_MODEL names a model to use instead of training.
import { join } from 'node:path';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { loadModel, readSound, train } from '../../../src/sound/index.js';
import { cache, sharedData, timed } from '../learning/data.js';
import { reportLongRecording } from '../learning/long-recording.js';
import { median, report } from '../report.js';
import { liveDelays } from '../room/delay.js';
import { calibrationError, figuresOf, hearScenes } from '../room/scenes.js';
import { trainedByCommand } from '../room/training.js';

const LEAST_F1: Record<string, number> = {
  plain: 0.93,
  overlap: 0.8,
  close: 0.88,
  speech: 0.7,
  music: 0.75,
  motor: 0.78,
  room: 0.87,
};

const office = sharedData('office', 'room');
const crowded = office && sharedData('crowded', 'room');
if (office && crowded) {
  const [noise, scenes] = [join(crowded, 'noise'), join(crowded, 'scenes')];
  const path =
    process.env.ROOM_MODEL ??
    (await trainedByCommand('office', [office, '--preset', 'room', '--noise', noise], 360));
  const model = await loadModel(path);
  const takes = await hearScenes(model, scenes);
  const usual = figuresOf(await hearScenes(await train(office, { cache, noise: [noise] }), scenes));
  for (const [kind, figure] of figuresOf(takes)) {
    const [what, target] =
      kind in LEAST_F1
        ? ['event F1', { atLeast: LEAST_F1[kind] }]
        : ['named alarms a minute', { atMost: 1.5 }];
    report(`${kind}: ${what} (default preset: ${usual.get(kind)?.toFixed(2)})`, figure, '', target);
  }
  report('gap between confidence and the share of right events', 100 * calibrationError(takes), '%');
  const delays = await liveDelays(path, join(scenes, 'plain-1.flac'), SCOPES.onsets);
  report(`live, ${delays.length} sounds: median from onset to early name`, median(delays), 's', {
    atMost: 0.5,
  });
  await reportLongRecording(model, join(scenes, 'speech-1.flac'), 60);
  const { samples, rate } = await readSound(join(scenes, 'empty-motor-1.flac'));
  const lesson = await timed(() => model.learn('gears', { samples: samples.subarray(0, rate), rate }));
  report('teaching it a sound', lesson.seconds, 's');
}
