/** One thing to publish, such as a chunk of audio. Times are milliseconds and may be fractional. */
export interface MediaItem {
  /** When it is due, from the start of the media. */
  readonly position: number;
  /** How much of the media it covers. The default is 0. */
  readonly duration?: number;
}

/** Media that can be read from any position, any number of times. */
export interface MediaSource<Item extends MediaItem> {
  /** In milliseconds. */
  readonly length: number;
  /** The items from `position` on, in order. Reading may be abandoned while another read begins. */
  read(position: number): AsyncIterable<Item> | Iterable<Item>;
}

/** How an item fits into what was delivered before it. */
export interface Cue {
  /**
   * Its capture time, in microseconds since the Unix epoch. It starts at the present and advances with
   * the media, whatever the rate, so it never goes back and has no seam where a loop restarts.
   */
  readonly time: number;
  /** It is the first item after a load, a seek, a stop or the end of a lap. */
  readonly jumped: boolean;
  /** It is the first item since playing began or resumed. */
  readonly resumed: boolean;
}
