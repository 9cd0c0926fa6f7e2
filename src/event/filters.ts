import type { BusEvent } from './event.js';
import type { EventKey } from './event-id.js';
import { isWithin, parseScope } from './scope.js';
import { formatUuid, uuidBytes } from './uuid.js';

/** Any function will do. An event must pass all of its listener's filters. */
export type Filter<Data = unknown> = (event: BusEvent<Data>) => boolean;

/** RSB's standard filters. */
export const filters = {
  /** Events on or below a scope. */
  scope(scope: string): Filter {
    const outer = parseScope(scope);
    return (event) => isWithin(event.scope, outer);
  },

  /** Events of the informer with this id. */
  origin(senderId: string): Filter {
    const wanted = formatUuid(uuidBytes(senderId));
    return (event) => event.senderId === wanted;
  },

  /** Events with this method, or with `undefined` those that have none. */
  method(method: string | undefined): Filter {
    return (event) => event.method === method;
  },

  /** Events that name the given one among their causes. */
  cause({ senderId, sequenceNumber }: EventKey): Filter {
    const wanted = formatUuid(uuidBytes(senderId));
    return ({ causes }) =>
      causes.some((id) => id.senderId === wanted && id.sequenceNumber === sequenceNumber);
  },

  /** Events of one wire schema. */
  type(wireSchema: string): Filter {
    return (event) => event.wireSchema === wireSchema;
  },

  /** The events that another filter refuses. */
  not<Data>(filter: Filter<Data>): Filter<Data> {
    return (event) => !filter(event);
  },
};
