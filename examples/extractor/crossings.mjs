// A feature extractor of your own. Give this file to every command that uses the recipe or its model:
//   rsb sound train SOUNDBANK -o sounds.model --recipe recipe.yaml --plugin crossings.mjs
//   rsb run recognizer --model sounds.model --plugin crossings.mjs
import { extractors, option } from 'rsb-node/sound';

// How often the signal rises through a threshold, which tells a hiss from a hum.
extractors.define('crossings', {
  options: { threshold: option.number(0, 0, 1) },
  create({ threshold }) {
    const rises = (sample, index, samples) => sample > threshold && samples[index - 1] <= threshold;
    // A sound comes cut into short windows, and each gives one row.
    return (windows) => ({
      rows: windows.count,
      columns: 1,
      values: new Float32Array(windows.count).map((_, row) => windows.samples(row).filter(rises).length),
    });
  },
});
