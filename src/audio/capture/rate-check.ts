import { otherRate, rateOffClock, type SignalFault } from '../intake/faults.js';
import { RateMeter } from '../intake/rate-meter.js';

/** Finds the true rate of live audio, from what its program says and from the clock. */
export class RateCheck {
  /** The rate to publish, in Hz. */
  rate: number;
  fault: SignalFault | undefined;
  readonly #asked: number;
  readonly #source: 'device' | 'pipe';
  readonly #meter = new RateMeter();
  readonly #onFault: ((fault: SignalFault) => void) | undefined;
  #stated: number;
  #isOffClock = false;

  /** Only a device is sure to keep time. A pipe may carry a recording at any speed, so its rate is left alone. */
  constructor(asked: number, source: 'device' | 'pipe', onFault?: (fault: SignalFault) => void) {
    this.#onFault = onFault;
    this.rate = this.#asked = this.#stated = asked;
    this.#source = source;
  }

  get measured(): number | undefined {
    return this.#meter.measured?.rate;
  }

  /** The fault, unless it has been put right by publishing the true rate. */
  get uncorrected(): SignalFault | undefined {
    return this.#isOffClock ? this.fault : undefined;
  }

  /** Notes that `frames` more had been captured by `time`, in seconds, and the rate that the program states. */
  arrived(frames: number, time: number, stated: number): void {
    if (stated !== this.#stated) this.#settle(stated);
    this.#stated = stated;
    if (!this.#meter.arrived(frames, time)) return;
    const isDevice = this.#source === 'device';
    const off = isDevice ? this.#meter.disagreement(this.rate) : this.#meter.liveDisagreement(this.rate);
    if (off?.isUsual && isDevice) this.#settle(off.rate);
    else if (!off && this.#isOffClock) this.#settle(this.rate);
    else if (off && !this.#isOffClock) {
      this.#isOffClock = true;
      this.fault = rateOffClock(this.rate, off.rate);
      this.#onFault?.(this.fault);
    }
  }

  #settle(rate: number): void {
    this.rate = rate;
    this.#isOffClock = false;
    this.fault = rate === this.#asked ? undefined : otherRate(this.#asked, rate);
    if (this.fault) this.#onFault?.(this.fault);
  }
}
