import { expect, test } from 'vitest';
import { eventUuid } from '../../src/event/event-id.js';
import { parseScope, scopeComponent } from '../../src/event/scope.js';
import { ScopeIndex } from '../../src/event/scope-index.js';

test.for([
  ['/', '/'],
  ['/a/b', '/a/b/'],
  ['/a-b/_C1/', '/a-b/_C1/'],
])('%s is the scope %s', ([text, scope]) => {
  expect(parseScope(text)).toBe(scope);
});

test.for(['', 'a/b', '//', '/a//b', '/a b', '/a.b', '/ü', '/a\n', undefined, 5])('%j is no scope', (text) => {
  expect(() => parseScope(text)).toThrow(/is not a scope/);
});

test('a scope may have 1024 characters and no more', () => {
  expect(parseScope(`/${'a'.repeat(1022)}`)).toHaveLength(1024);
  expect(() => parseScope(`/${'a'.repeat(1023)}`)).toThrow(/1024/);
});

test('any text can be made a component', () => {
  expect(['my host.ü🎤', ''].map(scopeComponent)).toEqual(['my_host___', '_']);
});

test('an event reaches its scope and those above it, each subscriber once', () => {
  const index = new ScopeIndex();
  for (const scope of ['/', '/a/', '/a/b/c/', '/a/b/c/d/', '/a/b/cd/', '/A/']) index.add(scope, scope);
  index.add('/a/b/', '/a/');
  expect(index.match('/a/b/c/')).toEqual(['/', '/a/', '/a/b/c/']);
  index.delete('/', '/');
  expect(index.match('/a/b/c/')).toEqual(['/a/', '/a/b/c/']);
});

test.for([
  ['d8fbfef4-4eb0-4c89-9716-c425ded3c527', 0, '84f43861-433f-5253-afbb-a613a5e04d71'],
  ['bf948d47-618f-4b04-aac5-0ab5a1a79267', 378, 'bd27be7d-87de-5336-beca-44fc60de46a0'],
  ['d8fbfef4-4eb0-4c89-9716-c425ded3c527', 2 ** 32 - 1, '8e24e867-7c33-589b-99cd-2bd96f7a7061'],
])('sender %s and number %i give the event id %s', ([senderId, sequenceNumber, id]) => {
  expect(eventUuid({ senderId, sequenceNumber })).toBe(id);
});
