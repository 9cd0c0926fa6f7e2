import { expect, test } from 'vitest';
import { busNameIn, checkBusName, namedUri } from '../../../src/transport/discovery/names.js';
import { readBus } from '../../../src/transport/discovery/service.js';
import { parseUri } from '../../../src/transport/uri.js';

test('only a host that ends in ._rsb names a bus', () => {
  const hosts = ['lab._rsb', 'lab._RSB._tcp.local.', 'lab', 'lab.local', 'lab.rsb', 'a.lab._rsb', '._rsb'];
  expect(hosts.map(busNameIn)).toEqual(['lab', 'lab', ...Array(5).fill(undefined)]);
});

test.each(['lab', 'Küche 2', 'a/b?c@d:e', 'x'.repeat(59)])('the name "%s" survives a URI', (name) => {
  checkBusName(name);
  expect(busNameIn(parseUri(namedUri('ws', name)).options.host)).toBe(name);
});

test.each(['', ' lab', 'lab.one', 'a\nb', 'x'.repeat(60), 'ü'.repeat(30)])('%j is no name', (name) => {
  expect(() => checkBusName(name)).toThrow(/1 to 59 bytes/);
});

test('an announcement of other software counts as a socket bus, at the address that it came from', () => {
  const service = { name: 'lab', host: 'pi.local', port: 5, referer: { address: '192.0.2.2' } };
  const bus = readBus({ ...service, txt: { ws: '99999' }, addresses: ['198.51.100.2', '192.0.2.2'] });
  expect(bus).toEqual({
    name: 'lab',
    host: 'pi.local',
    address: '192.0.2.2',
    ports: new Map([['socket', 5]]),
    id: '',
  });
  expect(readBus(service).address).toBe('192.0.2.2');
});
