import { InputError } from '../errors.js';
import { DEFAULT_MAX_FRAME_SIZE } from '../wire/frame.js';
import { type Setting, TransportOptions } from './options.js';

export interface TransportKind {
  /** The folder whose `index.ts` implements it. */
  readonly folder: string;
  /** Every option that it has; empty for one without a default. */
  readonly defaults: Readonly<Record<string, string>>;
}

const STREAM_DEFAULTS = {
  host: 'localhost',
  maxframesize: String(DEFAULT_MAX_FRAME_SIZE),
  stalltimeout: '2',
  silencetimeout: '8',
  portfile: '',
  tcpnodelay: '1',
};

const WEBSOCKET_DEFAULTS = {
  ...STREAM_DEFAULTS,
  server: 'auto',
  path: '/',
  token: '',
  origins: 'loopback',
  hosts: '',
};

/** The transports by URI scheme. */
export const TRANSPORTS: Readonly<Record<string, TransportKind>> = {
  socket: {
    folder: 'socket',
    defaults: { ...STREAM_DEFAULTS, port: '55555', server: 'auto' },
  },

  ws: { folder: 'websocket', defaults: { ...WEBSOCKET_DEFAULTS, port: '55556' } },
  wss: {
    folder: 'websocket',
    defaults: { ...WEBSOCKET_DEFAULTS, port: '55557', certfile: '', keyfile: '', cafile: '', servername: '' },
  },

  nats: {
    folder: 'nats',
    defaults: {
      host: '',
      port: '4222',
      servers: '',
      prefix: 'rsb',
      user: '',
      password: '',
      token: '',
      credsfile: '',
      nkeyfile: '',
      tls: '0',
      tcpnodelay: '1',
      cafile: '',
      certfile: '',
      keyfile: '',
      maxframesize: STREAM_DEFAULTS.maxframesize,
      silencetimeout: STREAM_DEFAULTS.silencetimeout,
    },
  },

  spread: {
    folder: 'spread',
    defaults: {
      host: 'localhost',
      port: '4803',
      maxfragmentsize: '100000',
      maxrate: '5000',
      tcpnodelay: '1',
      maxframesize: STREAM_DEFAULTS.maxframesize,
      silencetimeout: STREAM_DEFAULTS.silencetimeout,
    },
  },

  inprocess: { folder: 'inprocess', defaults: {} },
};

/** Options of the original implementations that make no difference here. */
const TOLERATED = ['host', 'port', 'enabled', 'wait', 'tcpnodelay'];

/** The manual's name for the socket transport. */
const ALIASES: Readonly<Record<string, string>> = { tcp: 'socket' };

/** A transport's options: the URI's over the configured ones over the defaults. */
export function transportOptions(
  givenScheme: string,
  fromUri: Readonly<Record<string, string>>,
  configured: ReadonlyMap<string, Setting> = new Map(),
): TransportOptions {
  const scheme = Object.hasOwn(ALIASES, givenScheme) ? ALIASES[givenScheme] : givenScheme;
  if (!Object.hasOwn(TRANSPORTS, scheme)) {
    throw new InputError(
      `There is no transport "${scheme}". Use one of: ${Object.keys(TRANSPORTS).join(', ')}.`,
    );
  }
  const { defaults } = TRANSPORTS[scheme];
  const unknown = Object.keys(fromUri).find(
    (name) => !Object.hasOwn(defaults, name) && !TOLERATED.includes(name),
  );
  if (unknown) {
    const known = Object.keys(defaults).join(', ') || 'none';
    throw new InputError(`The ${scheme} transport has no option "${unknown}". Its options are: ${known}.`);
  }
  const setting = (name: string): Setting =>
    Object.hasOwn(fromUri, name)
      ? { value: fromUri[name], source: 'the URI' }
      : (configured.get(`transport.${scheme}.${name}`) ?? { value: defaults[name], source: 'default' });
  return new TransportOptions(scheme, new Map(Object.keys(defaults).map((name) => [name, setting(name)])));
}
