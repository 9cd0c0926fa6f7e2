const HEADER_BYTES = 20;
const ENTRY_BYTES = 8;

/**
 * A channel's strobes that still add to the image: 5 values, then a ring of 2 values each.
 * Numbers and times wrap around, so only their differences count.
 */
@unmanaged
export class ActiveStrobes {
  /** The ring's size less one. */
  mask: i32;
  /** How many have been dropped, which is the number of the oldest. */
  first: i32;
  /** How many have been added. */
  end: i32;
  /** The time at which the frame begins, in samples. */
  now: i32;
  /** Of the shares, at the last strobe. */
  total: f32;

  /** The ring's size is the first power of two that holds `most`. */
  static view(address: usize, most: i32): ActiveStrobes {
    const active = changetype<ActiveStrobes>(address);
    active.mask = (1 << (32 - clz(most - 1))) - 1;
    return active;
  }

  at(number: i32): Strobe {
    return changetype<Strobe>(changetype<usize>(this) + HEADER_BYTES + ENTRY_BYTES * (number & this.mask));
  }

  /** In samples from the start of the frame. */
  timeOf(number: i32): i32 {
    return this.at(number).time - this.now;
  }

  /** A strobe's weight is its share over the `total`. `recency` has a factor for the n-th newest. */
  shareOf(number: i32, recency: usize): f32 {
    return this.at(number).ownWeight * load<f32>(recency + 4 * (this.end - 1 - number));
  }

  /** Drops the strobes before `time`, and the oldest of the others until `most` remain. */
  prune(time: i32, most: i32): void {
    let first = this.end - min(most, this.end - this.first);
    while (first !== this.end && this.timeOf(first) < time) first++;
    this.first = first;
  }

  add(time: i32, weightPerSample: f32, recency: usize): void {
    const newest = this.end++;
    const earned = f32(time - this.timeOf(newest - 1)) * weightPerSample;
    this.at(newest).time = this.now + time;
    this.at(newest).ownWeight = newest === this.first || earned > 1 ? 1 : earned;
    let total: f32 = 0;
    for (let number = this.first; number !== this.end; number++) total += this.shareOf(number, recency);
    this.total = total;
  }
}

@unmanaged
class Strobe {
  time: i32;
  ownWeight: f32;
}
