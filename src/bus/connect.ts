import { checkedList, checkedObject } from '../checks.js';
import { bundledTypes } from '../payload/generated/messages.js';
import { checkedUris } from '../transport/uri.js';
import type { Bus, BusOptions, BusParts } from './bus.js';
import { Configuration } from './configuration/configuration.js';
import { Announcer } from './introspection/announcer.js';
import { ownIdentity } from './introspection/identity.js';
import { openBus } from './open-bus.js';

/** The second argument of `connect`. */
export interface ConnectOptions extends BusOptions {
  /** Options by their names in `rsb.conf`, such as `introspection.enabled`. They override files and variables. */
  config?: Readonly<Record<string, string | number | boolean>>;
}

/**
 * Connects to the bus that a URI names, or to several at once. What the URI leaves open comes from
 * `rsb.conf` and `RSB_*` variables. Its path plays no part: scopes are always given in full.
 */
export async function connect(
  uri: string | readonly string[] = '',
  options: ConnectOptions = {},
): Promise<Bus> {
  const uris = checkedUris(uri);
  const config = checkedObject(checkedObject(options, 'The options').config ?? {}, 'config');
  return connectConfigured(uris, await Configuration.load(config), options);
}

/** None if introspection is switched off. */
export function announcerFor(configuration: Configuration): BusParts['announcer'] {
  if (!configuration.boolean('introspection.enabled')) return undefined;
  const identity = ownIdentity(configuration.text('introspection.displayname'));
  return (router) => new Announcer(router, identity);
}

/** Like `connect`, for a caller that has read the configuration already. */
export function connectConfigured(
  uris: readonly string[],
  configuration: Configuration,
  options: BusOptions,
): Promise<Bus> {
  return openBus(uris, configuration, {
    ...options,
    types: [...bundledTypes, ...checkedList(options.types, 'types')],
    announcer: announcerFor(configuration),
  });
}
