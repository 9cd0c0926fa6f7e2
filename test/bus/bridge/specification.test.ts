import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCycle } from '../../../src/bus/bridge/cycles.js';
import { planBridge } from '../../../src/bus/bridge/plan.js';
import { parseSpecification } from '../../../src/bus/bridge/specification.js';
import { Configuration } from '../../../src/bus/configuration/configuration.js';
import { InputError } from '../../../src/errors.js';

const configuration = await Configuration.load();
const plan = (text) => planBridge(parseSpecification(text), configuration, () => () => true);

test('sides, arrows, filters and separators are found with or without spaces', () => {
  expect(parseSpecification('a:/x-y b:->|regex "p|q;->\\""| |not type "void"|c:?k=1;l=2;\n/d<->/e;')).toEqual(
    [
      {
        left: ['a:/x-y', 'b:'],
        right: ['c:?k=1;l=2'],
        bothWays: false,
        filters: ['regex "p|q;->\\""', 'not type "void"'],
      },
      { left: ['/d'], right: ['/e'], bothWays: true, filters: [] },
    ],
  );
});

test.each([
  ['', /A -> B/],
  ['/a -', /in quotes/],
  ['/a <- /b', /A -> B/],
  ['/a -> /b -> /c', /join several/],
  ['/a ->', /each side/],
  ['/a <-> |method "X"| /b', /one direction/],
  ['/a |method "X"| -> /b', /after the arrow/],
  ['/a -> /b |method "X"|', /after the arrow/],
  ['/a -> |method "X" /b', /Close each filter/],
  ['ws://h?token=hush', /token=\*\*\*"/],
  ['/a -> pigeon:/b', /no transport "pigeon"/],
])('"%s" is refused with a remedy', (text, remedy) => {
  expect(() => plan(text)).toThrow(remedy);
});

test('any text gives a plan or an input error', () => {
  const piece = fc.constantFrom(
    '->',
    '<->',
    ';',
    '|',
    '"',
    '\\',
    ' ',
    '/a',
    'socket:',
    '//h',
    '?',
    'x=1',
    '<',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      try {
        return plan(pieces.join('')).routes.length > 0;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
  );
});

test('URIs of one bus share a connection and their options', () => {
  const { buses } = plan('/a -> tcp://127.0.0.1:55555/b?server=0 socket://localhost:1/');
  expect([...buses.values()].map((options) => options.text('server'))).toEqual(['0', 'auto']);
});

test.each([
  ['socket:/foo -> socket:/foo', true],
  ['socket:/foo -> socket://127.0.0.1/foo/bar', true],
  ['/foo <-> /foo', true],
  ['socket: -> ws:; ws: -> socket:', true],
  ['socket: <-> ws:; ws: <-> wss:; wss: <-> socket:', true],
  ['socket:/foo/bar -> socket:/foo', false],
  ['socket: -> ws:; ws:/orders -> socket:/orders', false],
  ['/foo -> |method "X"| /foo', false],
  ['ws:/foo -> socket:/foo', undefined],
  ['/foo -> /foobar', undefined],
  ['/a <-> /b', undefined],
  ['socket: <-> ws:; socket: <-> wss:', undefined],
  ['socket: -> ws:; ws: -> wss:', undefined],
])('whether "%s" is a certain cycle: %s', (text, certain) => {
  expect(findCycle(plan(text).routes)?.certain).toBe(certain);
});
