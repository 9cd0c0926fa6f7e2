import { groupBy } from '../../group-by.js';
import {
  byHostname,
  byScope,
  type ObservedHost,
  type ObservedProcess,
  oldestFirst,
  quickest,
} from './model.js';

const groups = <Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] => [
  ...groupBy(items, keyOf).values(),
];

const best = <View extends ObservedHost | ObservedProcess>(views: View[]): View =>
  quickest(views) ?? views[0];

function mergedProcess(views: ObservedProcess[]): ObservedProcess {
  const running = views.filter(({ state }) => state === 'running');
  const participants = groups(
    views.flatMap((view) => view.participants),
    ({ id }) => id,
  )
    .map(([participant]) => participant)
    .sort(byScope);
  return { ...best(running.length > 0 ? running : views), participants };
}

/** What several buses show, as if they were one. */
export function mergedHosts(hosts: readonly ObservedHost[]): ObservedHost[] {
  return groups(hosts, ({ hostname, id }) => `${hostname} ${id}`)
    .map((views) => ({
      ...best(views),
      processes: groups(
        views.flatMap((view) => view.processes),
        ({ id, startTime }) => `${id} ${startTime}`,
      )
        .map(mergedProcess)
        .sort(oldestFirst),
    }))
    .sort(byHostname);
}
