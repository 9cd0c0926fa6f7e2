// Built-in sounds, untaught, among sounds of other kinds. The mapping from the data's labels is model-labelled.
import { join } from 'node:path';
import { builtInModel, readSound, recognize } from '../../../src/sound/index.js';
import { scoreEveryday, streamsIn } from '../everyday/score.js';
import { writeHomes } from '../everyday/sets.js';
import { scratch, sharedData } from '../learning/data.js';
import { report } from '../report.js';

/** By set: the built-in sound for each of its labels. */
const HOME = {
  dog_bark: 'dog',
  baby_cry: 'baby-cry',
  rooster: 'rooster',
  person_sneeze: 'sneeze',
  knock: 'knock',
  cough: 'cough',
  laughter: 'laughter',
  phone: 'phone',
};
const TAKES = { clap: 'clap', cough: 'cough', knock: 'knock', laugh: 'laughter' };
const KITCHEN = {
  blender: 'blender',
  cutlery: 'dishes',
  'water-flowing': 'running-water',
  'frying-pan': 'frying',
};
/** A usual list for a home, for the false names in backgrounds that hold none of it. */
const WATCHED = 'smoke-alarm,doorbell,knock,glass-break,dog,cat,baby-cry,scream';

async function score(
  name: string,
  network: string,
  sounds: Record<string, string>,
  streams: string[],
  hasTargets = false,
) {
  let model = await builtInModel(Object.values(sounds), { network });
  for (const [label, sound] of Object.entries(sounds))
    if (label !== sound) model = await model.rename(sound, label);
  const { named, misnamed, strangers, inSilence } = await scoreEveryday(model, streams);
  report(`${name}: named`, named, '', hasTargets ? { atLeast: 0.78 } : undefined);
  report(`${name}: also or only given another name`, misnamed, '');
  report(`${name}: other sounds given a name`, strangers, '', hasTargets ? { atMost: 0.1 } : undefined);
  report(`${name}: names between the sounds`, inSilence, '');
}

const [weights, everyday, ...others] = ['mn04', 'everyday', 'esc10', 'office', 'crowded'].map((name) =>
  sharedData(name, 'built-in'),
);
if (weights && everyday && others.every(Boolean)) {
  const [network, data] = [join(weights, 'mn04_as.pt'), join(everyday, '..')];
  await writeHomes(data, 'check', scratch);
  await score('home', network, HOME, [join(scratch, 'check-quiet.wav')], true);
  await score('home, over talk, music and gears', network, HOME, [join(scratch, 'check-busy.wav')]);
  await score('takes', network, TAKES, streamsIn(join(everyday, 'takes')));
  await score(
    'kitchen',
    network,
    KITCHEN,
    streamsIn(join(everyday, 'kitchen')).filter((path) => path.includes('taught')),
  );

  const model = await builtInModel([WATCHED], { network });
  let [names, minutes] = [0, 0];
  for (const path of streamsIn(join(data, 'crowded/scenes')).filter((path) => path.includes('empty-'))) {
    const sound = await readSound(path);
    minutes += sound.samples.length / sound.rate / 60;
    for await (const { label } of recognize(model, sound)) names += Number(label !== 'unknown');
  }
  report(`false names in ${minutes.toFixed(0)} minutes of talk, music and gears`, names, '');
}
