// The client neither gives up a socket whose server never greets, nor offers back-pressure. So it is
// handed a socket from here, through classes that it marks internal; hence its version is pinned.
import { isIP, type Socket } from 'node:net';
import {
  AuthorizationError,
  type ConnectionOptions,
  type NatsConnection,
  NatsConnectionImpl,
  setTransportFactory,
  TimeoutError,
  UserAuthenticationExpiredError,
} from '@nats-io/transport-node';
import { NodeTransport, nodeResolveHost } from '@nats-io/transport-node/lib/node_transport.js';
import { codeOf, messageOf, type RsbError } from '../../errors.js';
import { atMost } from '../../schedule.js';
import { AccessDeniedError, ConnectionError } from '../errors.js';
import { dialTcp, whileOpening } from '../socket/dial.js';
import { formatAddress } from '../uri.js';
import type { Credentials } from './credentials.js';
import { isHangUp, isSubscriptionLimit, limitReason } from './reasons.js';
import { type Server, urlOf } from './servers.js';

export interface Connection {
  readonly client: NatsConnection;
  /** The TLS socket, if there is one. */
  readonly socket: Socket;
  /** Whether the server had no room for a subscription made just before this promise of `client.flush`. */
  overflowed(flush: Promise<void>): boolean;
}

export interface Login {
  readonly server: Server;
  readonly credentials: Credentials;
  /** Milliseconds. */
  readonly timeout: number;
  readonly noDelay: boolean;
}

interface DialledOptions extends ConnectionOptions {
  dialled?: { socket: Socket; identity: string };
}

/** Behaves as its base for the program's own NATS connections, since the client's factory is global. */
class DialledTransport extends NodeTransport {
  override dial(address: { hostname: string; port: number }): Promise<Socket> {
    const { dialled } = this.options as DialledOptions;
    if (!dialled) return super.dial(address);
    const { socket, identity } = dialled;
    this.tlsName = isIP(identity) ? '' : identity;
    return Promise.resolve(socket);
  }

  override startTLS(): ReturnType<NodeTransport['startTLS']> {
    const { dialled, tls } = this.options as DialledOptions;
    // Without `host`, a server at an IP address would be checked against the name localhost.
    if (dialled) Object.assign(this.options, { tls: { ...tls, host: dialled.identity } });
    return super.startTLS();
  }
}

function explain(error: unknown, { server, timeout }: Login): RsbError {
  const url = urlOf(server);
  const failed = (reason: string): RsbError => new ConnectionError(`Cannot connect to ${url}: ${reason}.`);
  // First, since the client counts a login that came too late as a refused one.
  const limit = limitReason(messageOf(error));
  if (limit) return failed(limit);
  if (error instanceof AuthorizationError || error instanceof UserAuthenticationExpiredError) {
    return new AccessDeniedError(
      `${url} refused the login: ${error.message}. Check the options user and password, token, credsfile ` +
        'or nkeyfile.',
    );
  }
  if (error instanceof TimeoutError) {
    return failed(`no NATS server greeted within ${timeout / 1000} s. Check the port, and whether it hangs`);
  }
  const reason = (error as { reason?: string } | undefined)?.reason ?? messageOf(error);
  if (/tls|ssl|cert|signature/i.test(`${codeOf(error)} ${reason}`)) {
    return failed(
      `TLS failed (${reason}). Check the host name and the options tls, cafile, certfile and keyfile`,
    );
  }
  // A full server hangs up at once, so a failed write can come before its complaint is read.
  return failed(
    `${!error || isHangUp(error) ? 'it closed the connection' : reason}. Check that it is a NATS server, ` +
      'whether it has reached its max_connections, and whether it asks for a client certificate',
  );
}

/** The server's refusal names no subject. Only its place among the answers to pings tells what it is for. */
function watchOverflows({ protocol }: NatsConnectionImpl): Connection['overflowed'] {
  const flushes = new WeakSet<Promise<void>>();
  const handleError = protocol.handleError.bind(protocol);
  protocol.handleError = (error) => {
    const [next] = protocol.pongs;
    if (!isSubscriptionLimit(error)) handleError(error);
    else if (next) flushes.add(next);
  };
  return (flush) => flushes.has(flush);
}

async function logIn(options: DialledOptions, timeout: number): Promise<NatsConnectionImpl> {
  setTransportFactory({ factory: () => new DialledTransport(), dnsResolveFn: nodeResolveHost });
  const client = (await NatsConnectionImpl.connect(options)) as NatsConnectionImpl;
  // An account's own max_payload is told only after the answer that completes the login.
  await atMost(timeout, Promise.race([client.flush(), client.closed()]));
  return client;
}

/** Logs in at one server. The connection does not reconnect, as the client drops publishes meanwhile. */
export async function dialNats(login: Login, signal: AbortSignal): Promise<Connection> {
  const { server, credentials, timeout } = login;
  const advice = 'Start nats-server there, or check the address.';
  const socket = await dialTcp({ ...server, url: urlOf(server), advice, timeout, signal });
  socket.allowHalfOpen = false;
  const options: DialledOptions = {
    ...credentials,
    dialled: { socket, identity: server.identity },
    servers: formatAddress(server.host, server.port),
    name: 'rsb-node',
    timeout,
    noEcho: true,
    reconnect: false,
    resolve: false,
  };
  try {
    const client = await whileOpening(socket, logIn(options, timeout), { signal });
    const transport = client.protocol.transport as NodeTransport;
    // Only now, because the client sets it too.
    socket.setNoDelay(login.noDelay);
    return { client, socket: transport.socket ?? socket, overflowed: watchOverflows(client) };
  } catch (error) {
    socket.destroy();
    throw explain(error, login);
  }
}
