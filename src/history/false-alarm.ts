/** The label that marks a sound as nothing that should have been reported. */
export const FALSE_ALARM = 'false-alarm';
