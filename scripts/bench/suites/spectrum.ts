// What the SIMD transform saves beside fft.js, which the browser and the locator need anyway.
import { hann, powerSpectrum } from '../../../src/sound/dsp/fourier.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { SubWindows } from '../../../src/sound/features/sub-windows.js';
import { FeaturePipeline } from '../../../src/sound/index.js';
import { resolveRecipe } from '../../../src/sound/recipe/recipe.js';
import { report } from '../report.js';

const ROUNDS = 60;

const recipe = resolveRecipe('default');
const random = new Random(1);
const sound = {
  rate: recipe.rate,
  samples: new Float32Array(2 * recipe.rate).map(() => random.next() - 0.5),
};
const pipeline = new FeaturePipeline(recipe);
const framings = [...new Map(recipe.grams.map((gram) => [`${gram.window} ${gram.hop}`, gram])).values()];
const windowsOf = (): SubWindows[] => framings.map(({ window, hop }) => new SubWindows(sound, window, hop));

function byLibrary(windows: SubWindows): void {
  const taper = hann(windows.length);
  for (let row = 0; row < windows.count; row++) powerSpectrum(windows.samples(row), windows.fftSize, taper);
}

const jobs = [
  () => pipeline.extract(sound),
  () => windowsOf().map((windows) => windows.spectra()),
  () => windowsOf().map(byLibrary),
];
// The jobs take turns, and the best round of each counts, so that a busy machine slows all alike.
const times = jobs.map(() => Infinity);
for (let round = 0; round < ROUNDS; round++) {
  for (const [index, job] of jobs.entries()) {
    const start = performance.now();
    job();
    times[index] = Math.min(times[index], performance.now() - start);
  }
}
const [features, ours, theirs] = times;
report("The default recipe's spectra: ours over fft.js", ours / theirs, '×');
report('All its features: ours over what fft.js would make it', features / (features - ours + theirs), '×', {
  atMost: 0.85,
});
