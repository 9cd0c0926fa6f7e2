function programName([, script, ...args]: readonly string[]): string {
  const file = script?.split(/[/\\]/).at(-1) ?? 'node';
  if (!/(?:\brsb|cli[/\\]main\.js)$/.test(script ?? '')) return file;
  // Later arguments may hold secrets.
  return ['rsb', ...args.slice(0, args[0] === 'run' ? 2 : 1)].join(' ');
}

/** Names this process or page in warnings, its own and those of its peers. */
export function processName(displayName?: string): string {
  const node = globalThis.process?.versions?.node ? process : undefined;
  if (!node) return `the page ${displayName ?? globalThis.document?.title ?? ''}`.trim();
  const host = node.getBuiltinModule?.('node:os').hostname().split('.')[0];
  return `${displayName || programName(node.argv)} (process ${node.pid}${host ? ` on ${host}` : ''})`;
}
