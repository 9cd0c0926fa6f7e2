import type { Command } from 'commander';
import type { SourceLimits } from '../../../components/hearing/audio-sources.js';
import { numberIn } from '../arguments.js';
import { addDetectorOptions, type DetectorFlags } from '../sound/detector-options.js';

export interface DetectionFlags extends DetectorFlags {
  idleTimeout: number;
  maxSources: number;
}

/** The default timeout is longer than the 2 s for which a stuck listener can hold up a publisher. */
export function addDetectionOptions(command: Command): Command {
  return addDetectorOptions(command)
    .option(
      '--idle-timeout <seconds>',
      'close an open sound when its stream has sent nothing for this long',
      numberIn({ min: 0.1, max: 3600 }),
      3,
    )
    .option(
      '--max-sources <n>',
      'the most streams to follow at once',
      numberIn({ min: 1, integer: true }),
      1000,
    );
}

export function limitsFrom({ idleTimeout, maxSources }: DetectionFlags): SourceLimits {
  return { idleTimeout: idleTimeout * 1000, maxSources };
}
