import { once } from 'node:events';
import { atMost, delay } from '../../schedule.js';
import { ConnectionError } from '../errors.js';
import { networkReason } from '../socket/network-error.js';
import { Mdns, networkAddresses } from './mdns.js';
import { sameName } from './names.js';
import type { FoundBus } from './service.js';

/** Multicast is lossy, so the question is repeated; as RFC 6762 asks, at doubling intervals. */
const FIRST_INTERVAL_MS = 1000;

export interface Search {
  /** Milliseconds. */
  readonly timeout: number;
  readonly signal?: AbortSignal;
  /** Ends the search early. */
  readonly until?: (bus: FoundBus) => boolean;
}

/** The buses that answer on any of this machine's networks, by name. */
export async function findBuses({ timeout, signal, until }: Search): Promise<FoundBus[]> {
  const addresses = networkAddresses();
  if (addresses.length === 0)
    throw new ConnectionError(
      'Cannot look for buses: this machine is on no IPv4 network. Connect it to one.',
    );
  const found = new Map<string, FoundBus>();
  const done = new AbortController();
  const finish = (): void => done.abort();
  let failure: Error | undefined;
  const onBus = (bus: FoundBus): void => {
    const key = `${bus.name} ${bus.id || bus.address}`;
    if (!found.has(key)) found.set(key, bus);
    if (until?.(bus)) finish();
  };
  const onGoodbye = (name: string): void => {
    for (const [key, bus] of found) if (sameName(bus.name, name)) found.delete(key);
  };
  const onError = (error: Error): void => {
    failure = error;
    finish();
  };
  const networks = addresses.map((address) => new Mdns(address, { onBus, onGoodbye, onError }));
  void atMost(timeout, once(done.signal, 'abort'), signal).then(finish);
  for (let interval = FIRST_INTERVAL_MS; ; interval *= 2) {
    await delay(interval, done.signal);
    if (done.signal.aborted) break;
    for (const network of networks) network.askAgain();
  }
  await Promise.all(networks.map((network) => network.close()));
  if (failure)
    throw new ConnectionError(`Cannot look for buses on UDP port 5353: ${networkReason(failure)}.`);
  return [...found.values()].sort((one, other) => one.name.localeCompare(other.name));
}
