import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';

/** Linux alone publishes its connections. */
const readTable = (table: 'tcp' | 'tcp6'): Promise<string> =>
  readFile(`/proc/net/${table}`, 'latin1').catch(() => '');

/** The lengths of a connection's queues in the kernel. */
function queuesIn(table: string, from = 0, to = 0): [send?: number, receive?: number] {
  const hex = (port: number): string => port.toString(16).toUpperCase().padStart(4, '0');
  const queues = new RegExp(`:${hex(from)} \\w+:${hex(to)} \\w+ (\\w+):(\\w+)`).exec(table);
  return queues ? [Number.parseInt(queues[1], 16), Number.parseInt(queues[2], 16)] : [];
}

/** rsb-python, for whose sake this is asked, has only IPv4. */
export function canSeePeerRead({ localAddress, remoteAddress = '' }: Socket): boolean {
  const isLocal = remoteAddress === localAddress || /^(?:::ffff:)?127\./.test(remoteAddress);
  return process.platform === 'linux' && isLocal;
}

export async function unreadByLocalPeer({ localPort, remotePort }: Socket): Promise<number | undefined> {
  return queuesIn(await readTable('tcp'), remotePort, localPort)[1];
}

export async function unsentByKernel({
  remoteFamily,
  localPort,
  remotePort,
}: Socket): Promise<number | undefined> {
  return queuesIn(await readTable(remoteFamily === 'IPv6' ? 'tcp6' : 'tcp'), localPort, remotePort)[0];
}
