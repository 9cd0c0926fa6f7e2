/** How a data set is read. */
export interface DatasetOptions {
  /** The folder below which the files of a metadata table lie, if they are not found without it. */
  audio?: string;
  /** Told of anything that is left out or may be a slip. The default is a process warning. */
  onWarning?: (message: string) => void;
}

export function warn({ onWarning }: DatasetOptions, message: string): void {
  if (onWarning) onWarning(message);
  else process.emitWarning(message);
}

/** The first few of `names`, for a message. */
export function someOf(names: readonly string[], most = 5): string {
  const rest = names.length - most;
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
