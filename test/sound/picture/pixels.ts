import { decode } from 'fast-png';

/** A decoded PNG, with each pixel's brightness from 0 to 255. */
export function pixelsOf(png) {
  const { width, height, data, channels } = decode(png, { checkCrc: true });
  const brightness = (x, y) => {
    const index = (y * width + x) * channels;
    return 0.2126 * data[index] + 0.7152 * data[index + 1] + 0.0722 * data[index + 2];
  };
  return { width, height, brightness };
}
