import { encode } from 'fast-png';
import { type Colour, INK } from './colours.js';
import { CAPITAL_HEIGHT, dotsOf, drawable, GLYPH_WIDTH } from './font.js';

const CHANNELS = 3;
/** Pixels a dot of the font, unless a text asks otherwise. */
const TEXT_SCALE = 2;

export const CHARACTER_WIDTH = (GLYPH_WIDTH + 1) * TEXT_SCALE;
export const TEXT_HEIGHT = CAPITAL_HEIGHT * TEXT_SCALE;

export type Pixel = readonly [x: number, y: number];

interface TextStyle {
  /** Which part of the text lies at the given point. */
  anchor?: 'start' | 'middle' | 'end';
  /** Reads from bottom to top. */
  upward?: boolean;
  colour?: Colour;
  scale?: number;
}

export function textWidth(text: string, scale: number = TEXT_SCALE): number {
  return Math.max(0, drawable(text).length * (GLYPH_WIDTH + 1) - 1) * scale;
}

/** A white picture to draw on, in pixels from its top left corner. Drawing is clipped at the edges. */
export class Canvas {
  readonly #pixels: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.#pixels = new Uint8Array(width * height * CHANNELS).fill(255);
  }

  fill(left: number, top: number, width: number, height: number, colour: Colour): void {
    for (let y = Math.max(0, top); y < Math.min(this.height, top + height); y++) {
      for (let x = Math.max(0, left); x < Math.min(this.width, left + width); x++) {
        const index = (y * this.width + x) * CHANNELS;
        this.#pixels[index] = colour[0];
        this.#pixels[index + 1] = colour[1];
        this.#pixels[index + 2] = colour[2];
      }
    }
  }

  /** A line that is `size` pixels thick. One without length is a dot. */
  line([fromX, fromY]: Pixel, [toX, toY]: Pixel, size: number, colour: Colour): void {
    const steps = Math.ceil(Math.hypot(toX - fromX, toY - fromY)) || 1;
    for (let step = 0; step <= steps; step++) {
      const edge = (from: number, to: number): number =>
        Math.round(from + ((to - from) * step) / steps - size / 2);
      this.fill(edge(fromX, toX), edge(fromY, toY), size, size, colour);
    }
  }

  /** Draws one line of text, whose capitals are centred on the line through the point. */
  text(text: string, x: number, y: number, style: TextStyle = {}): void {
    const { anchor = 'start', upward = false, colour = INK, scale = TEXT_SCALE } = style;
    const before = textWidth(text, scale) * { start: 0, middle: 0.5, end: 1 }[anchor];
    for (const [column, row] of dotsOf(text)) {
      const along = column * scale - before;
      const across = (row - CAPITAL_HEIGHT / 2) * scale;
      const [left, top] = upward ? [x + across, y - along - scale] : [x + along, y + across];
      this.fill(Math.round(left), Math.round(top), scale, scale, colour);
    }
  }

  png(): Uint8Array {
    return encode({ width: this.width, height: this.height, data: this.#pixels, channels: CHANNELS });
  }
}
