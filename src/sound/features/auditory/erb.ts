/** The place of a frequency on the ERB scale, along which the channels are evenly spread. */
export const erbNumber = (hertz: number): number => 21.4 * Math.log10(1 + 0.00437 * hertz);
export const frequencyAtErb = (erbs: number): number => (10 ** (erbs / 21.4) - 1) / 0.00437;
