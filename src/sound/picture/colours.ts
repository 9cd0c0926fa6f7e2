/** sRGB, each from 0 to 255. */
export type Colour = readonly [red: number, green: number, blue: number];

export const WHITE: Colour = [255, 255, 255];
export const INK: Colour = [32, 32, 32];
export const GRID: Colour = [215, 220, 226];

function toSrgb(linear: number): number {
  const light = Math.min(1, Math.max(0, linear));
  return Math.round(255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055));
}

/** From Björn Ottosson's Oklab, in which equal steps look equal. The hue is in degrees. */
function fromOklch(lightness: number, chroma: number, hue: number): Colour {
  const a = chroma * Math.cos((hue * Math.PI) / 180);
  const b = chroma * Math.sin((hue * Math.PI) / 180);
  const long = (lightness + 0.396338 * a + 0.215804 * b) ** 3;
  const medium = (lightness - 0.105561 * a - 0.063854 * b) ** 3;
  const short = (lightness - 0.089484 * a - 1.291486 * b) ** 3;
  return [
    toSrgb(4.076742 * long - 3.307712 * medium + 0.23097 * short),
    toSrgb(-1.268438 * long + 2.609757 * medium - 0.341319 * short),
    toSrgb(-0.004196 * long - 0.703419 * medium + 1.707615 * short),
  ];
}

const arch = (fraction: number): number => Math.sin(Math.PI * fraction);

/** Maps 0 to 1 to colours; what lies outside gets the nearer end. */
function colourMap(colourAt: (fraction: number) => Colour): (fraction: number) => Colour {
  const table = Array.from({ length: 256 }, (_, index) => colourAt(index / 255));
  return (fraction) => table[Math.min(255, Math.max(0, Math.round(255 * fraction) || 0))];
}

/** Black through purple and orange to pale yellow. Lightness rises evenly, so it also reads in grey. */
export const heat = colourMap((x) =>
  fromOklch(0.12 + 0.86 * x, 0.04 + 0.03 * x + 0.12 * arch(x), 275 + 190 * x),
);

/** Nearly white to dark blue, evenly in lightness. */
export const blues = colourMap((x) =>
  fromOklch(0.98 - 0.63 * x, 0.005 + 0.12 * x + 0.04 * arch(x), 235 + 25 * x),
);

/** Colours for numbered things, each far in hue from the last few. */
export const distinctColour = (number: number): Colour => fromOklch(0.55, 0.16, 115 + 137.5 * number);
