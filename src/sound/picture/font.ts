// A bitmap font for ASCII: 5 dots wide, 7 high, and 2 more below the baseline.

export const GLYPH_WIDTH = 5;
export const CAPITAL_HEIGHT = 7;

/** Each word is a character and its rows from the top. A row is a base-32 digit, whose bits are its dots. */
const GLYPH_WORDS = [
  '!4444404 "aa #aavavaa $4fke5u4 %op248j3 &cik8lid \'44 (2488842 )8422248 *0level +044v44',
  ',00000c48 -000f .00000cc /11248gg 0ehhlhhe 14c4444e 2eh1248v 3eh161he 426aiv22 5vgu11he 668guhhe',
  '7v124888 8ehhehhe 9ehhf12c :0cc00cc ;0cc00c48 <248g842 =00v0v >8421248 ?eh12404 @ehnlnge Aehhvhhh',
  'Buhhuhhu Cehggghe Duhhhhhu Evgguggv Fvgguggg Gehgnhhe Hhhhvhhh Ie44444e J72222ic Khikokih Lggggggv',
  'Mhrllhhh Nhhpljhh Oehhhhhe Puhhuggg Qehhhlid Ruhhukih Sehge1he Tv444444 Uhhhhhhe Vhhhhha4 Whhhllrh',
  'Xhha4ahh Yhha4444 Zv1248gv [e88888e \\gg84211 ]e22222e ^4ah _0000000v `84 a00e1fhf bgguhhhu',
  'c00fgggf d11fhhhf e00ehvge f698s888 g00fhhhf1e hgguhhhh i40c444e j2062222ic kggikoki lc44444e m00qllll',
  'n00uhhhh o00ehhhe p00uhhhugg q00fhhhf11 r00mpggg s00fge1u t88u8896 u00hhhhf v00hhha4 w00hhlla x00ha4ah',
  'y00hhhhf1e z00v248v {3448443 |44444444 }o44244o ~008l2 …000000l ßciimhhm',
];

const GLYPHS = new Map(
  GLYPH_WORDS.flatMap((line) => line.split(' ')).map(([character, ...rows]) => [
    character,
    rows.map((row) => Number.parseInt(row, 32)),
  ]),
).set(' ', []);

/** The text in characters that have a glyph: accents are dropped, and other scripts become `?`. */
export function drawable(text: string): string {
  const bare = text.normalize('NFD').replace(/\p{Mark}/gu, '');
  return Array.from(bare, (character) => (GLYPHS.has(character) ? character : '?')).join('');
}

/** The text as it is drawn, cut in the middle to at most `length` characters. */
export function shortened(text: string, length: number): string {
  const whole = drawable(text);
  if (whole.length <= length) return whole;
  const head = Math.floor(length / 2);
  return `${whole.slice(0, head)}…${whole.slice(whole.length - (length - 1 - head))}`;
}

/** The dots of a line of text, from its top left corner. Characters are one dot apart. */
export function* dotsOf(text: string): Generator<[x: number, y: number]> {
  for (const [index, character] of [...drawable(text)].entries()) {
    for (const [y, row] of (GLYPHS.get(character) ?? []).entries()) {
      for (let x = 0; x < GLYPH_WIDTH; x++) {
        if (row & (1 << (GLYPH_WIDTH - 1 - x))) yield [index * (GLYPH_WIDTH + 1) + x, y];
      }
    }
  }
}
