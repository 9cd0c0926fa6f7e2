/** Where the pipeline's events go unless `-i` and `-o` say otherwise. Each robot has a name below each. */
export const SCOPES = {
  /** Streams of SoundChunks, from a microphone or a player. */
  audio: '/nao/audio/all/',
  /** One SoundChunk for each detected sound. */
  segments: '/nao/audition/segment/',
  /** One SoundFeatures message for each detected sound. */
  features: '/nao/audition/features/',
  /** One SoundEvent for each sound, once it has ended. */
  soundEvents: '/nao/audition/soundevent/',
  /** Early names: SoundEvents without a duration. */
  onsets: '/nao/audition/onset/',
  /** A tagger's SoundEvents, named by a pretrained network alone. */
  tags: '/nao/audition/tag/',
  /** The audio of each of those, apart from the segments that a feature stage would take up. */
  tagged: '/nao/audition/tagged/',
  /** One Alert for each firing of a rule. */
  alerts: '/nao/audition/alert/',
  /** A locator's SoundSources. */
  directions: '/nao/audition/direction/',
} as const;

/** The user infos that a SoundChunk has no field for. */
export const MARKS = {
  /** On the last chunk of a stream, which may be empty. */
  end: 'soundrec:end',
  /** On one chunk a second from a microphone whose rate is not the one asked for: the warning, for a person. */
  rateFault: 'soundrec:rate-fault',
  /** On a segment, in samples from its first. Unlike user times, these stay true in a replay. */
  onset: 'soundrec:onset',
  offset: 'soundrec:offset',
  /** On a segment: the scope and the informer of the audio that it was cut from. */
  source: 'soundrec:source',
  sourceId: 'soundrec:source-id',
  /** On a segment from a finder with a first opinion: its evidence, in base 64. The sound may only have begun. */
  finding: 'soundrec:finding',
  /** On a segment that an array has located: azimuth and elevation in radians, and confidence, between spaces. */
  direction: 'soundrec:direction',
} as const;
