/** The components that `rsb run NAME` knows, in the order of its help. Each is the default export of NAME.ts here. */
export const BUNDLED: readonly string[] = [
  // From sources of audio to what names it.
  'player',
  'microphone',
  'ros',
  'detector',
  'features',
  'classifier',
  'recognizer',
  'tagger',
  'locator',
  'history',
  'rules',
  'mqtt',
];
