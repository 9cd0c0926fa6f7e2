// Taught sounds among untaught ones, with every preset side by side. PRESETS=robot,room and SETS=takes choose some.
import { join } from 'node:path';
import { type RecipeInput, train, withNetwork } from '../../../src/sound/index.js';
import { type EverydayFigures, scoreEveryday, streamsIn } from '../everyday/score.js';
import { writeHomes } from '../everyday/sets.js';
import { scratch, sharedData } from '../learning/data.js';
import { report } from '../report.js';

interface EverydaySet {
  soundbank: string;
  /** By the name of each measure: its streams, and the robot preset's targets. */
  measures: Record<string, [string[], Omit<EverydayFigures, 'inSilence'>]>;
}

const chosen = <Value>(all: Record<string, Value>, variable: string): [string, Value][] =>
  Object.entries(all).filter(([name]) => process.env[variable]?.split(',').includes(name) ?? true);

const [everyday, crowded, mn04] = ['everyday', 'crowded', 'mn04'].map((name) => sharedData(name, 'everyday'));
if (everyday && crowded && mn04) {
  const network = join(mn04, 'mn04_as.pt');
  const recipes: Record<string, RecipeInput> = {
    default: 'default',
    pretrained: await withNetwork(network),
    room: 'room',
    quick: await withNetwork(network, { preset: 'robot', room: false }),
    robot: await withNetwork(network, 'robot'),
  };
  const shared = (name: string, named: number, strangers: number, misnamed: number): EverydaySet => ({
    soundbank: join(everyday, name, 'teach'),
    measures: { [name]: [streamsIn(join(everyday, name)), { named, strangers, misnamed }] },
  });
  const sets: Record<string, EverydaySet> = {
    takes: shared('takes', 0.95, 0.05, 0.05),
    kitchen: shared('kitchen', 0.72, 0.25, 0.12),
    home: {
      soundbank: join(scratch, 'check-1'),
      measures: {
        home: [[join(scratch, 'check-quiet.wav')], { named: 0.88, strangers: 0.12, misnamed: 0.06 }],
        'busy home': [[join(scratch, 'check-busy.wav')], { named: 0.7, strangers: 0.12, misnamed: 0.08 }],
      },
    },
  };
  for (const [set, { soundbank, measures }] of chosen(sets, 'SETS')) {
    if (set === 'home') await writeHomes(join(everyday, '..'), 'check', scratch);
    for (const [preset, recipe] of chosen(recipes, 'PRESETS')) {
      const model = await train(soundbank, { recipe, noise: [join(crowded, 'noise')], cache: false });
      for (const [name, [streams, least]] of Object.entries(measures)) {
        const { named, strangers, misnamed, inSilence } = await scoreEveryday(model, streams);
        const held = preset === 'robot';
        report(`${name}, ${preset}: named`, named, '', held ? { atLeast: least.named } : undefined);
        report(
          `${name}, ${preset}: strangers`,
          strangers,
          '',
          held ? { atMost: least.strangers } : undefined,
        );
        report(`${name}, ${preset}: misnamed`, misnamed, '', held ? { atMost: least.misnamed } : undefined);
        report(
          `${name}, ${preset}: named between the sounds`,
          inSilence,
          '',
          held ? { atMost: 5 } : undefined,
        );
      }
    }
  }
}
