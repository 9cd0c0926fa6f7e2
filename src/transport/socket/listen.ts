import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { ConnectionError } from '../errors.js';
import type { Acceptor } from '../stream/connector.js';
import { formatAddress } from '../uri.js';
import { LOOPBACK } from './dial.js';
import { networkReason } from './network-error.js';

export interface ListenRequest {
  scheme: string;
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** Where to report the port: a file, `-` for stdout, `-2` for stderr, or empty. */
  portFile: string;
}

function bind(host: string, port: number, accept: (socket: Socket) => void): Promise<Server> {
  return new Promise((resolve, reject) => {
    // The handler stays: a later failure to accept one client must not end the process.
    const server = createServer({ allowHalfOpen: true }, accept).on('error', reject);
    server.listen({ host, port, exclusive: true }, () => resolve(server));
  });
}

async function reportPort(port: number, portFile: string): Promise<void> {
  if (portFile === '-' || portFile === '-2') {
    (portFile === '-' ? process.stdout : process.stderr).write(`${port}\n`);
  } else if (portFile) {
    const { writeFileAtomically } = await import('../../files/atomic.js');
    await writeFileAtomically(portFile, `${port}\n`);
  }
}

/** Listens on exactly the given host; `localhost` means the loopback address of both families. */
export async function listenTcp(request: ListenRequest, accept: (socket: Socket) => void): Promise<Acceptor> {
  const { scheme, host } = request;
  const [address, secondAddress] = host === 'localhost' ? LOOPBACK : [host];
  const first = await bind(address, request.port, accept).catch((cause: unknown) => {
    throw new ConnectionError(
      `Cannot serve ${scheme}://${formatAddress(host, request.port)}: ${networkReason(cause)}. ` +
        'Choose another address, or join the server that runs there with server=0.',
      { cause },
    );
  });
  const { port } = first.address() as AddressInfo;
  // Many machines have no IPv6.
  const second = secondAddress ? await bind(secondAddress, port, accept).catch(() => undefined) : undefined;
  const close = (): void => {
    first.close();
    second?.close();
  };
  try {
    await reportPort(port, request.portFile);
  } catch (error) {
    close();
    throw error;
  }
  return { url: `${scheme}://${formatAddress(host, port)}`, port, close };
}
