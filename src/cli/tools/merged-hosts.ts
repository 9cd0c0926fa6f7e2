import type { ObservedHost, ObservedProcess } from '../../bus/introspection/model.js';
import { groupBy } from '../../sound/numeric/statistics.js';

const groups = <Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] => [
  ...groupBy(items, keyOf).values(),
];

const quickest = <View extends ObservedHost | ObservedProcess>(views: View[]): View =>
  views.reduce((best, view) => ((view.latency ?? Infinity) < (best.latency ?? Infinity) ? view : best));

function mergedProcess(views: ObservedProcess[]): ObservedProcess {
  const running = views.filter(({ state }) => state === 'running');
  const participants = groups(
    views.flatMap((view) => view.participants),
    ({ id }) => id,
  )
    .map(([participant]) => participant)
    .sort((a, b) => a.scope.localeCompare(b.scope) || a.kind.localeCompare(b.kind));
  return { ...quickest(running.length > 0 ? running : views), participants };
}

/** What several buses show, as if they were one. */
export function mergedHosts(hosts: readonly ObservedHost[]): ObservedHost[] {
  return groups(hosts, ({ hostname, id }) => `${hostname} ${id}`)
    .map((views) => ({
      ...quickest(views),
      processes: groups(
        views.flatMap((view) => view.processes),
        ({ id, startTime }) => `${id} ${startTime}`,
      )
        .map(mergedProcess)
        .sort((a, b) => a.startTime - b.startTime),
    }))
    .sort((a, b) => a.hostname.localeCompare(b.hostname));
}
