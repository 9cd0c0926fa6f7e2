import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { hideSecretArguments } from '../../src/transport/secrets.js';
import { parseUri } from '../../src/transport/uri.js';

test.for([
  ['', undefined, '/', {}],
  ['/a/b', undefined, '/a/b/', {}],
  ['spread:', 'spread', '/', {}],
  ['spread://localhost:5555', 'spread', '/', { host: 'localhost', port: '5555' }],
  ['inprocess://someotherhost', 'inprocess', '/', { host: 'someotherhost' }],
  ['spread:/foo/bar', 'spread', '/foo/bar/', {}],
  [
    'spread:?maxfragmentsize=10000&tcpnodelay=yes',
    'spread',
    '/',
    { maxfragmentsize: '10000', tcpnodelay: 'yes' },
  ],
  ['spread:/somescope?name=4803', 'spread', '/somescope/', { host: 'localhost', port: '4803' }],
  ['spread:?name=5@nao.local&maxrate=0', 'spread', '/', { host: 'nao.local', port: '5', maxrate: '0' }],
  ['SOCKET://[::1]:5/a?Server=0', 'socket', '/a/', { host: '::1', port: '5', server: '0' }],
  ['socket://:5', 'socket', '/', { port: '5' }],
  ['nats://me:p%40ss@host', 'nats', '/', { user: 'me', password: 'p@ss', host: 'host' }],
  ['nats://me@a:1,[::1]:2/b', 'nats', '/b/', { user: 'me', host: 'a:1,[::1]:2' }],
  ['nats://a:1,nats://b:2', 'nats', '/', { host: 'a:1,b:2' }],
  ['nats://a,b:2', 'nats', '/', { host: 'a,b', port: '2' }],
])('"%s" is read as RSB reads it', ([text, scheme, scope, options]) => {
  expect(parseUri(text)).toEqual({ scheme, scope, options });
});

test.for([
  ['//myhost:1234', /transport before the host/],
  ['localhost:55555', /write socket:\/\/localhost:55555/],
  ['socket:/a#10838319-09a4-4d15-bd59-5e054cdb4403', /fragment/],
  ['socket://host:port', /HOST:PORT/],
  ['socket:?server', /name=value/],
  ['socket:?a=%', /%25/],
  ['spread:?name=nao', /name=PORT@HOST/],
  ['spread://nao?name=4803', /either/],
  ['socket:a/b', /not a scope/],
])('"%s" is refused with a remedy', ([text, remedy]) => {
  expect(() => parseUri(text)).toThrow(remedy);
});

test('any text is either a URI or an input error', () => {
  const pieces = fc.constantFrom(...'socket : / // @ [ ] ? & = # % 1 a \n'.split(' '));
  fc.assert(
    fc.property(fc.array(pieces), (parts) => {
      try {
        expect(parseUri(parts.join('')).scope).toMatch(/\/$/);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test.for([
  'nats://me:hunter2@host:x',
  'nats://me:hunter2/x@host',
  'nats://me:hunter2?x@host',
  'ws://host?token=hunter2&x',
])('the error for %s does not repeat the secret', (text) => {
  expect(() => parseUri(text)).toThrow(
    expect.objectContaining({ message: expect.not.stringContaining('hunter2') }),
  );
});

test('secrets in a command line are masked', () => {
  expect(hideSecretArguments(['--token', 'a', '--password=b', 'nats://c@host/x', 'token', 'kept'])).toEqual(
    '--token *** --password=*** nats://***@host/x token kept'.split(' '),
  );
});
