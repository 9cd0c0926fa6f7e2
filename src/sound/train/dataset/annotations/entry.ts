/** An event in a recording. Times are in seconds. */
export interface Annotation {
  onset: number;
  offset: number;
  label?: string;
}

/** What each format of annotation file is parsed into. */
export interface Entry {
  line?: number;
  /** As the file names it, if it does. */
  recording?: string;
  /** Absent where the file says that a recording has no events. */
  event?: Annotation;
}
