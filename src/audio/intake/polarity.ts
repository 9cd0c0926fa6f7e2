import { SLICES_A_SECOND } from './slice.js';

/** Correlations: the least that says anything, and one at which two channels cancel. */
const TELLING = 0.5;
const CANCELLING = -0.8;
/** Two microphones are never this alike, even in a tone. */
const MIRRORED = -0.99999;
/** The summed correlation that settles the matter. It fades over ten seconds. */
const PROOF = 12;
const FADING = 1 - 1 / (10 * SLICES_A_SECOND);
/** Slices for which a channel stays turned over on suspicion alone. */
const SUSPICION = 10;
/** In Hz. Below it, microphones on one robot are too close together to be in opposite phase. */
const LOW_PITCH = 400;
/** Samples are compared at about this rate, in Hz. */
const COMPARING_RATE = 16_000;

interface Evidence {
  agreeing: number;
  opposing: number;
  inverted: boolean;
  suspected: number;
}

function product(a: Float32Array, b: Float32Array, from: number, to: number, stride: number): number {
  let sum = 0;
  for (let i = from; i < to; i += stride) sum += a[i] * b[i];
  return sum;
}

/** Such a tone reaches two microphones in any phase, so it says nothing about their wiring. */
function isHighTone(samples: Float32Array, from: number, to: number, rate: number): boolean {
  // In a tone, the sum of two values is a fixed multiple of the one midway. Differences leave out rumble.
  const gap = Math.ceil(rate / 6000);
  const step = (at: number): number => samples[at] - samples[at - gap];
  let [energy, middles, sums, both] = [0, 0, 0, 0];
  for (let i = from + 3 * gap; i < to - 2 * gap; i += 2) {
    const sum = step(i - 2 * gap) + step(i + 2 * gap);
    energy += samples[i] ** 2;
    middles += step(i) ** 2;
    sums += sum * sum;
    both += sum * step(i);
  }
  const isHigh = middles > energy * ((2 * Math.PI * LOW_PITCH * gap) / rate) ** 2;
  return isHigh && sums - (both * both) / middles < 0.3 * middles;
}

/** Finds the channels that are wired the other way round, by comparing each with the first that has a signal. */
export class PolarityJudge {
  readonly #rate: number;
  readonly #evidence: Evidence[];

  constructor(rate: number, channels: number) {
    this.#rate = rate;
    this.#evidence = Array.from({ length: channels }, () => ({
      agreeing: 0,
      opposing: 0,
      inverted: false,
      suspected: 0,
    }));
  }

  /** The indices of the channels that are sure to oppose the others. They are never the greater part. */
  get inverted(): number[] {
    const indices = (inverted: boolean): number[] =>
      this.#evidence.flatMap((one, index) => {
        const isKnown = index === 0 || one.inverted || one.agreeing > one.opposing;
        return isKnown && one.inverted === inverted ? [index] : [];
      });
    const [turned, others] = [indices(true), indices(false)];
    return 2 * turned.length > this.#evidence.length ? others : turned;
  }

  /** Takes a slice of each channel, and tells for each whether it would cancel unless turned over. */
  judge(channels: readonly Float32Array[], from: number, to: number): boolean[] {
    const stride = Math.ceil(this.#rate / COMPARING_RATE);
    const energies = channels.map((samples) => product(samples, samples, from, to, stride));
    const audible = Math.max(...energies) / 100;
    const first = energies.findIndex((energy) => energy >= audible);
    const reference = channels[first];
    const sign = this.#evidence[first].inverted ? -1 : 1;
    let isTone: boolean | undefined;
    return this.#evidence.map((evidence, index) => {
      const scale = index > first ? Math.sqrt(energies[first] * energies[index]) : 0;
      const correlation =
        scale > 0 ? (sign * product(reference, channels[index], from, to, stride)) / scale : 0;
      evidence.agreeing *= FADING;
      evidence.opposing *= FADING;
      if (correlation > TELLING) evidence.agreeing += correlation;
      if (correlation < -TELLING) {
        isTone ??= isHighTone(reference, from, to, this.#rate);
        if (!isTone || correlation < MIRRORED) evidence.opposing -= correlation;
      }
      return decide(evidence, correlation);
    });
  }

  /** An earlier result of `judge`, in the light of what has come since. */
  revise(turned: readonly boolean[]): boolean[] {
    return this.#evidence.map(
      ({ inverted, agreeing }, index) => inverted || (turned[index] && agreeing < PROOF),
    );
  }
}

/** In noise that each microphone has for itself, the first sound is all there is to go by. */
function decide(evidence: Evidence, correlation: number): boolean {
  const { agreeing, opposing, suspected } = evidence;
  if (opposing >= PROOF && opposing > 5 * agreeing) evidence.inverted = true;
  if (agreeing >= PROOF && agreeing > opposing) evidence.inverted = false;
  const cancels = agreeing < PROOF && correlation < (suspected > 0 ? -TELLING / 2 : CANCELLING);
  if (cancels) evidence.suspected = SUSPICION;
  else evidence.suspected = correlation > TELLING ? 0 : Math.max(0, suspected - 1);
  return evidence.inverted || evidence.suspected > 0;
}
