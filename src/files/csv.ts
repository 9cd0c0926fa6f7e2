// Writing CSV that is safe to open in a spreadsheet.

export const csvCell = (text: string): string =>
  /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;

/** An apostrophe makes a spreadsheet show as text what it would otherwise compute. */
export function textCell(text: string): string {
  const line = text.replace(/\p{Cc}/gu, ' ');
  const inert = line.replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return inert.includes(';') && !/[",]/.test(inert) ? `"${inert}"` : csvCell(inert);
}

export const csvLine = (cells: readonly (string | number | null | undefined)[]): string =>
  cells.map((cell) => (typeof cell === 'string' ? textCell(cell) : cell)).join(',');

/** Without a byte-order mark, spreadsheets garble anything beyond ASCII. */
export const withMarkIfNeeded = (text: string): string => (/\P{ASCII}/u.test(text) ? `\ufeff${text}` : text);
