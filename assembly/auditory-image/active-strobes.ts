const ENTRY_BYTES = 12;

/** A channel's strobes that still add to the image, oldest first: a length, then 3 values each. */
@unmanaged
export class ActiveStrobes {
  length: i32;

  static view(address: usize): ActiveStrobes {
    return changetype<ActiveStrobes>(address);
  }

  at(index: i32): Strobe {
    return changetype<Strobe>(changetype<usize>(this) + 4 + ENTRY_BYTES * index);
  }

  /** Drops the strobes before `time`, and the oldest of the others until `most` remain. */
  prune(time: i32, most: i32): void {
    let dropped = max(0, this.length - most);
    while (dropped < this.length && this.at(dropped).time < time) dropped++;
    this.length -= dropped;
    for (let index = 0; index < this.length; index++) {
      this.at(index).time = this.at(index + dropped).time;
      this.at(index).ownWeight = this.at(index + dropped).ownWeight;
      this.at(index).weight = this.at(index + dropped).weight;
    }
  }

  /** Adds a strobe and shares out the weights anew. `recency` has a factor for the n-th newest. */
  add(time: i32, weightPerSample: f32, recency: usize): void {
    const newest = this.length++;
    this.at(newest).time = time;
    this.at(newest).ownWeight =
      newest === 0 ? 1 : min<f32>(1, f32(time - this.at(newest - 1).time) * weightPerSample);
    let total: f32 = 0;
    for (let index = 0; index <= newest; index++) {
      const strobe = this.at(index);
      strobe.weight = strobe.ownWeight * load<f32>(recency + 4 * (newest - index));
      total += strobe.weight;
    }
    for (let index = 0; index <= newest; index++) this.at(index).weight /= total;
  }
}

@unmanaged
export class Strobe {
  /** In samples from the start of the frame. */
  time: i32;
  ownWeight: f32;
  /** Its share of each sample, until the next strobe. */
  weight: f32;
}
