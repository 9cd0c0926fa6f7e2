// Chooses the few cells of a frame that are worth locating. A cell is one frequency bin of one frame.
import { END_BIN, FIRST_BIN, FRAME_SECONDS } from './frames.js';

/** For each cell its bin, then the real and the imaginary part of each microphone. */
export type PackedCells = Float32Array;

export interface FrameCells {
  /** Cells that have just risen above the background. Their sound has come straight, ahead of its echoes. */
  fresh: PackedCells;
  /** The cell of each band that stands out most. If any is loud, those of the background are left out. */
  strong: PackedCells;
  /** Whether any stands further above the background than chance could bring it. */
  loud: boolean;
}

const MAX_FRESH = 32;
const BANDS = 12;

/** The first frames only teach the background. They also hold the click with which many devices start. */
const SETTLING_FRAMES = Math.round(0.15 / FRAME_SECONDS);
/** The background is the least smoothed power in this many spans of half a second. */
const SPANS = 8;
const SPAN_FRAMES = Math.round(0.5 / FRAME_SECONDS);
const SMOOTHING = 0.8;
/** How much of a bin's power is taken to echo on into the next frame. */
const ECHO_DECAY = 0.7;
/** Ratios of power to the background: of a cell, of its neighbourhood, of a lone cell, and of a loud one. */
const CELL_MARGIN = 8;
const NEIGHBOURHOOD_MARGIN = 9;
const LONE_MARGIN = 40;
const LOUD_MARGIN = 150;
/** The ratio of a fresh cell's power to the echo's. */
const RISE = 4;
const NEIGHBOURS = 3;
/** Below the noise of 24-bit samples, so that digital silence has a background too. */
const SILENCE = 1e-16;
/** What lies further below a frame's strongest cell (60 dB) may only have leaked from it. */
const LEAKAGE = 1e-6;

function pack(spectra: readonly Float64Array[], bins: readonly number[]): PackedCells {
  const packed = new Float32Array(bins.length * (1 + 2 * spectra.length));
  let at = 0;
  for (const bin of bins) {
    packed[at++] = bin;
    for (const spectrum of spectra) {
      packed[at++] = spectrum[2 * bin];
      packed[at++] = spectrum[2 * bin + 1];
    }
  }
  return packed;
}

const perBin = (value = 0): Float64Array => new Float64Array(END_BIN + NEIGHBOURS + 1).fill(value);

export class CellPicker {
  readonly #endBin: number;
  readonly #power = perBin();
  readonly #smoothed = perBin();
  readonly #echo = perBin();
  readonly #background = perBin(Infinity);
  /** Power over the background, and over the greater of that and the echo. */
  readonly #excess = perBin();
  readonly #rise = perBin();
  #minima = [perBin(Infinity)];
  #frames = 0;

  /** Bins from `endBin` on are not used. */
  constructor(endBin: number) {
    this.#endBin = endBin;
  }

  pick(spectra: readonly Float64Array[]): FrameCells {
    const faintest = Math.max(SILENCE, LEAKAGE * this.#measure(spectra));
    const [power, excess, rise] = [this.#power, this.#excess, this.#rise];
    for (let bin = FIRST_BIN; bin < this.#endBin; bin++) {
      const background = Math.max(faintest, this.#background[bin]);
      excess[bin] = power[bin] / background;
      rise[bin] = power[bin] / Math.max(this.#echo[bin], background);
    }
    const fresh = this.#freshBins();
    const strongest = this.#strongBins(faintest);
    const loud = strongest.some((bin) => excess[bin] > LOUD_MARGIN);
    const strong = strongest.filter((bin) => !loud || excess[bin] > LONE_MARGIN);
    this.#learn();
    return { fresh: pack(spectra, fresh), strong: pack(spectra, strong), loud };
  }

  /** Gives the greatest power. */
  #measure(spectra: readonly Float64Array[]): number {
    let greatest = 0;
    for (let bin = 0; bin <= this.#endBin; bin++) {
      let sum = 0;
      for (let index = 0; index < spectra.length; index++) {
        const spectrum = spectra[index];
        sum += spectrum[2 * bin] * spectrum[2 * bin] + spectrum[2 * bin + 1] * spectrum[2 * bin + 1];
      }
      this.#power[bin] = sum / spectra.length;
      if (bin >= FIRST_BIN && sum > greatest) greatest = sum;
    }
    return greatest / spectra.length;
  }

  /** Steady noise has lone peaks by chance, so a weak cell counts only if its neighbours rose too. */
  #freshBins(): number[] {
    const [excess, rise] = [this.#excess, this.#rise];
    const bins: number[] = [];
    for (let bin = FIRST_BIN; bin < this.#endBin; bin++) {
      if (excess[bin] < CELL_MARGIN || rise[bin] < RISE) continue;
      let around = 0;
      for (let other = bin - NEIGHBOURS; other <= bin + NEIGHBOURS; other++) around += excess[other];
      if (excess[bin] > LONE_MARGIN || around > NEIGHBOURHOOD_MARGIN * (2 * NEIGHBOURS + 1)) bins.push(bin);
    }
    return bins.length > MAX_FRESH ? bins.sort((a, b) => rise[b] - rise[a]).slice(0, MAX_FRESH) : bins;
  }

  #strongBins(faintest: number): number[] {
    const power = this.#power;
    const merit = this.#frames < SETTLING_FRAMES ? power : this.#excess;
    const edge = (band: number): number =>
      FIRST_BIN + Math.round((band * (this.#endBin - FIRST_BIN)) / BANDS);
    const bins: number[] = [];
    for (let band = 0; band < BANDS; band++) {
      let best = edge(band);
      for (let bin = best, end = edge(band + 1); bin < end; bin++) if (merit[bin] > merit[best]) best = bin;
      if (power[best] > faintest) bins.push(best);
    }
    return bins;
  }

  #learn(): void {
    const [power, smoothed, echo, background] = [this.#power, this.#smoothed, this.#echo, this.#background];
    const share = Math.max(1 - SMOOTHING, 1 / ++this.#frames);
    const latest = this.#minima[0];
    for (let bin = FIRST_BIN; bin < this.#endBin; bin++) {
      smoothed[bin] += share * ((power[bin - 1] + power[bin] + power[bin + 1]) / 3 - smoothed[bin]);
      echo[bin] = Math.max(ECHO_DECAY * echo[bin], power[bin]);
      if (this.#frames < SETTLING_FRAMES) continue;
      if (smoothed[bin] < latest[bin]) latest[bin] = smoothed[bin];
      if (smoothed[bin] < background[bin]) background[bin] = smoothed[bin];
    }
    if (this.#frames % SPAN_FRAMES !== 0) return;
    this.#minima = [perBin(Infinity), ...this.#minima.slice(0, SPANS - 1)];
    background.fill(Infinity);
    for (const minimum of this.#minima) {
      for (let bin = FIRST_BIN; bin < this.#endBin; bin++)
        background[bin] = Math.min(background[bin], minimum[bin]);
    }
  }
}
