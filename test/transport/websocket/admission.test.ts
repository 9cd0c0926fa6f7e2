import { hostname } from 'node:os';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Admission } from '../../../src/transport/websocket/admission.js';
import { subprotocols } from '../../../src/transport/websocket/protocol.js';

const offer = (token) => ({ 'sec-websocket-protocol': subprotocols(token).join(', ') });
const local = new Admission({ host: 'localhost', origins: ['loopback', 'HTTPS://Panel.example:443/'] });
const guarded = new Admission({ host: '0.0.0.0', token: 'right', hosts: ['Robot.example'] });

test.each([
  [undefined, true],
  ['http://localhost:5173', true],
  ['http://127.0.0.1', true],
  ['http://[::1]:8080', true],
  ['https://panel.example', true],
  ['http://panel.example', false],
  ['https://panel.example:8443', false],
  ['http://localhost.other.example', false],
  ['http://127.0.0.1.other.example', false],
  ['http://localhost@other.example', false],
  ['chrome-extension://abcdef', false],
  ['null', false],
  ['file://', false],
  ['', false],
])('a loopback server admits the origin %s: %s', (origin, admitted) => {
  expect(local.socketRefusal({ host: 'localhost:55556', origin }) === undefined).toBe(admitted);
});

test('without the word loopback, only the server’s own page is admitted', () => {
  const own = new Admission({ host: '127.0.0.1' });
  const from = (origin, host = 'localhost:8080') => own.socketRefusal({ host, origin });
  expect([from('http://localhost:8080'), from('http://localhost', 'localhost:80')]).toEqual([
    undefined,
    undefined,
  ]);
  expect(from('http://localhost:5173')).toMatch(/origin is not allowed/);
});

test('a name that was rebound to the server is refused, though its origin matches', () => {
  const rebound = { host: 'other.example:55556', origin: 'http://other.example:55556' };
  expect(local.socketRefusal(rebound)).toMatch(/only to localhost/);
  expect(local.hostRefusal({})).toMatch(/only to localhost/);
  expect(guarded.socketRefusal({ ...rebound, ...offer('right') })).toMatch(/option hosts/);
});

test('a server with a token answers to addresses, its machine’s name and the listed names', () => {
  for (const host of ['192.0.2.7:80', '[2001:db8::1]', hostname(), 'robot.example.:443', 'localhost'])
    expect(guarded.hostRefusal({ host })).toBeUndefined();
  expect(guarded.socketRefusal({ host: 'container', ...offer('right') })).toBeUndefined();
});

test('any token admits its holder and nobody else, for a reason that fits a close frame', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  fc.assert(
    fc.property(text, text, (token, more) => {
      const admission = new Admission({ host: '::', token });
      expect(admission.socketRefusal(offer(token))).toBeUndefined();
      expect(admission.socketRefusal(offer(token + more))).toBe('The token is wrong.');
      expect(admission.socketRefusal({ host: token, origin: more }).length).toBeLessThanOrEqual(123);
    }),
  );
  expect(guarded.socketRefusal({ authorization: 'Bearer right' })).toBeUndefined();
  expect(guarded.socketRefusal({ host: 'localhost' })).toMatch(/needs a token/);
});

test.each([
  { host: '0.0.0.0' },
  { host: '::' },
  { host: '127.example' },
  { host: 'localhost', hosts: ['robot.example'] },
  { host: 'localhost', origins: ['*'] },
  { host: 'localhost', origins: ['null'] },
])('%j needs a token', (rules) => {
  expect(() => new Admission(rules)).toThrow(/needs a token/);
  expect(() => new Admission({ ...rules, token: 'some' })).not.toThrow();
});

test('"null" and "*" admit such pages, with the token', () => {
  const from = (allowed, origin, token) =>
    new Admission({ host: 'localhost', token: 'right', origins: [allowed] }).socketRefusal({
      host: 'localhost',
      origin,
      ...offer(token),
    });
  expect([from('null', 'null', 'right'), from('*', 'https://any.example', 'right')]).toEqual([
    undefined,
    undefined,
  ]);
  expect(from('null', 'https://any.example', 'right')).toMatch(/origin is not allowed/);
  expect(from('*', 'null', 'wrong')).toMatch(/token is wrong/);
});

test.each(['panel.example', 'https://panel.example/app', 'https://*.example'])(
  '%s is no origin',
  (origin) => {
    expect(() => new Admission({ host: 'localhost', origins: [origin] })).toThrow(/not an origin/);
  },
);
