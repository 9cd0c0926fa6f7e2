// Slow: training on ten times ESC-10. Each clip is there as ten slightly different ranges, all decoded anew.

import { indices } from '../../../src/sound/dsp/statistics.js';
import { type Clip, readDataset, train } from '../../../src/sound/index.js';
import { sharedData, timed } from '../learning/data.js';
import { report } from '../report.js';

const folder = sharedData('esc10', 'training at scale');
if (folder) {
  const clips = await readDataset(folder);
  const tenfold = clips.flatMap((clip): Clip[] =>
    indices(10).map((start) => ({ ...clip, range: { start, end: 6000 } })),
  );
  const usual = await timed(() => train(clips, { cache: false }));
  const large = await timed(() => train(tenfold, { cache: false }));
  report(`training on ${clips.length} clips`, usual.seconds, 's');
  report(`training on ${tenfold.length} clips`, large.seconds, 's');
  report('time for ten times the clips', large.seconds / usual.seconds, '×', { atMost: 12 });
  report('peak memory', (process.resourceUsage().maxRSS * 1024) / 1e6, 'MB');
}
