import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';

/** The lengths of a connection's queues in the kernel, which Linux alone publishes. */
async function kernelQueues(
  table: 'tcp' | 'tcp6',
  from = 0,
  to = 0,
): Promise<[send?: number, receive?: number]> {
  const hex = (port: number): string => port.toString(16).toUpperCase().padStart(4, '0');
  const row = new RegExp(`:${hex(from)} \\w+:${hex(to)} \\w+ (\\w+):(\\w+)`);
  const queues = row.exec(await readFile(`/proc/net/${table}`, 'latin1').catch(() => ''));
  return queues ? [Number.parseInt(queues[1], 16), Number.parseInt(queues[2], 16)] : [];
}

/** rsb-python, for whose sake this is asked, has only IPv4. */
export async function unreadByLocalPeer({
  localAddress,
  localPort,
  remoteAddress = '',
  remotePort,
}: Socket): Promise<number | undefined> {
  const isLocal = remoteAddress === localAddress || /^(?:::ffff:)?127\./.test(remoteAddress);
  return isLocal ? (await kernelQueues('tcp', remotePort, localPort))[1] : undefined;
}

export async function unsentByKernel({
  remoteFamily,
  localPort,
  remotePort,
}: Socket): Promise<number | undefined> {
  return (await kernelQueues(remoteFamily === 'IPv6' ? 'tcp6' : 'tcp', localPort, remotePort))[0];
}
