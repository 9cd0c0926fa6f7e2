// For a file that can be read, but is not quite what it says. Readers lie too deep to be handed a log.
const MAX_REMEMBERED = 1000;

const given = new Set<string>();
let show = (message: string): void => process.emitWarning(message);

/** In the place of `process.emitWarning`. */
export function showNoticesWith(handler: (message: string) => void): void {
  show = handler;
}

/** Shown once, however often the file is opened. */
export function notice(message: string): void {
  if (given.has(message)) return;
  if (given.size === MAX_REMEMBERED) given.clear();
  given.add(message);
  show(message);
}
