// Text by the columns that it takes in a terminal: two for a Chinese character or an emoji, none for an accent.
import widthOf from 'string-width';

export { widthOf };

export const widest = (texts: readonly string[]): number =>
  texts.reduce((width, text) => Math.max(width, widthOf(text)), 0);

const filling = (text: string, width: number, filler: string): string =>
  filler.repeat(Math.max(0, width - widthOf(text)));

export const alignLeft = (text: string, width: number, filler = ' '): string =>
  text + filling(text, width, filler);

/** As much of the text as fits, without splitting a character. */
export function cutToWidth(text: string, width: number): string {
  if (/^[ -~]*$/.test(text)) return text.slice(0, Math.max(0, width));
  let room = width;
  for (const { segment, index } of new Intl.Segmenter().segment(text)) {
    room -= widthOf(segment);
    if (room < 0) return text.slice(0, index);
  }
  return text;
}
