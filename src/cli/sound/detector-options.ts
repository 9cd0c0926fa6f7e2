import type { Command } from 'commander';
import { addOptions } from '../../component/options.js';
import { DETECTOR_OPTIONS } from '../../hearing/detect/options.js';

export { type DetectorFlags, detectorFrom } from '../../hearing/detect/options.js';

export const addDetectorOptions = (command: Command): Command => addOptions(command, DETECTOR_OPTIONS);
