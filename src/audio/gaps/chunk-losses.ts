/** Counts the chunks of one stream that never arrived or were unusable. */
export class ChunkLosses {
  #sequenceNumber: number | undefined;
  #lost = 0;

  /** Takes an event's number, and gives how many numbers were passed over since the last. They need not be chunks. */
  advanceTo(sequenceNumber: number): number {
    const skipped = ((sequenceNumber - (this.#sequenceNumber ?? sequenceNumber)) | 0) - 1;
    this.#sequenceNumber = sequenceNumber;
    return Math.max(0, skipped);
  }

  add(count: number): void {
    this.#lost += count;
  }

  /** The count since the last call, for the block that follows them. */
  take(): number {
    const lost = this.#lost;
    this.#lost = 0;
    return lost;
  }
}
