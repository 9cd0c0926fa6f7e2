import type { Filter } from '../../event/filters.js';
import { busKey, loginKey, placeKey } from '../../transport/bus-key.js';
import { transportOptions } from '../../transport/catalog.js';
import type { TransportOptions } from '../../transport/options.js';
import { hideSecrets } from '../../transport/secrets.js';
import { parseUri } from '../../transport/uri.js';
import type { Configuration } from '../configuration/configuration.js';
import type { Forwarding } from './specification.js';

/** A scope on one of a plan's buses. */
export interface Place {
  readonly bus: string;
  readonly scope: string;
  /** As the user wrote it, without secrets. */
  readonly name: string;
}

/** One direction of a forwarding. */
export interface Route {
  readonly from: Place;
  readonly to: readonly Place[];
  /** They see each event with its payload as bytes. */
  readonly filters: readonly Filter[];
  /** The position in the specification, which the routes of one forwarding share. */
  readonly forwarding: number;
  readonly reversed: boolean;
}

export interface Plan {
  readonly buses: ReadonlyMap<string, TransportOptions>;
  readonly routes: readonly Route[];
}

/** Works out the buses to join, each once with the options of all its URIs, and the routes between them. */
export function planBridge(
  forwardings: readonly Forwarding[],
  configuration: Configuration,
  parseFilter: (text: string) => Filter,
): Plan {
  const buses = new Map<string, TransportOptions>();
  const given = new Map<string, Record<string, string>>();
  const named = forwardings
    .flatMap(({ left, right }) => [...left, ...right])
    .flatMap((uri) => configuration.transportsFor(uri).map((transport) => ({ transport, uri })));
  /** A login need be written only once, as other options. */
  const withLogin = (transport: TransportOptions, uri: string): TransportOptions => {
    const place = placeKey(transport, uri);
    const known = [{ transport, uri }, ...named].filter(
      (item) => placeKey(item.transport, item.uri) === place,
    );
    return known.find((item) => loginKey(item.transport) !== '')?.transport ?? transport;
  };
  const placesOf = (uri: string): Place[] =>
    configuration.transportsFor(uri).map((transport) => {
      const { scope, options } = parseUri(uri);
      const bus = busKey([withLogin(transport, uri)], uri);
      const merged = { ...options, ...given.get(bus) };
      given.set(bus, merged);
      buses.set(bus, transportOptions(transport.scheme, merged, configuration.settings));
      return { bus, scope, name: hideSecrets(uri) };
    });
  const routes = forwardings.flatMap((part, forwarding) => {
    const [left, right] = [part.left.flatMap(placesOf), part.right.flatMap(placesOf)];
    const filters = part.filters.map((text) => parseFilter(text));
    const direction = (sources: Place[], to: Place[], reversed: boolean): Route[] =>
      sources.map((from) => ({ from, to, filters, forwarding, reversed }));
    return [...direction(left, right, false), ...(part.bothWays ? direction(right, left, true) : [])];
  });
  return { buses, routes };
}
