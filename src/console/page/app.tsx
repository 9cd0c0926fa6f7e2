import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Overview } from '../protocol.js';
import { AlertsView } from './alerts/alerts-view.js';
import { BusView } from './bus/bus-view.js';
import { Header, VIEWS } from './header.js';
import { Hearing } from './hearing/hearing.js';
import { HearingView } from './hearing/hearing-view.js';
import { RequestList } from './hearing/requests.js';
import { HistoryView } from './history/history-view.js';
import { useBrowserValue, usePoll, useWhileVisible } from './hooks.js';
import { LessonsView } from './lessons/lessons-view.js';
import type { Link } from './link.js';
import { Empty } from './panels.js';
import { SignIn } from './sign-in.js';
import { Directions } from './sources/directions.js';
import { SourcesView } from './sources/sources-view.js';
import { useStore } from './store.js';
import { Trouble } from './system/health.js';
import { SystemView } from './system/system-view.js';
import type { ViewProps } from './view.js';

function Outage({ link, overview }: { link: Link; overview: Overview | undefined }): JSX.Element {
  const [what, remedy] =
    link.state === 'connected'
      ? ['The bus is away.', `Nothing answers at ${overview?.urls.join(' or ')}.`]
      : ['The console’s server is away.', 'Check that rsb web still runs.'];
  return (
    <p class="outage" role="alert">
      <strong>{what}</strong> {remedy} The page reconnects by itself.
    </p>
  );
}

/** Hearing and Sources go on behind the other views, so that no sound is missed and the microphone stays on. */
function Views({ view, ...props }: ViewProps & { view: string }): JSX.Element {
  const { link, overview } = props;
  const hearing = useMemo(() => new Hearing(link, overview.scopes), [JSON.stringify(overview.scopes)]);
  useEffect(() => () => hearing.close(), [hearing]);
  const directions = useMemo(() => new Directions(overview.scopes), [hearing]);
  useWhileVisible((signal) => directions.listen(link, signal), [directions]);
  function shown(): JSX.Element {
    if (view === 'sources') return <SourcesView {...props} directions={directions} />;
    if (view === 'alerts') return <AlertsView {...props} />;
    if (view === 'history') return <HistoryView {...props} />;
    if (view === 'bus') return <BusView {...props} />;
    if (view === 'system') return <SystemView {...props} />;
    if (view === 'lessons') return <LessonsView {...props} hearing={hearing} />;
    return <HearingView {...props} hearing={hearing} />;
  }
  return (
    <>
      {shown()}
      <RequestList requests={hearing.requests} />
    </>
  );
}

export function App({ link }: { link: Link }): JSX.Element {
  useStore(link);
  const hash = useBrowserValue(window, 'hashchange', () => location.hash.slice(1));
  const view = Object.hasOwn(VIEWS, hash) ? hash : 'hearing';
  const [overview, setOverview] = useState<Overview>();
  const linked = link.state === 'connected';
  // The server surveys the bus anew after the page was hidden. Meanwhile the last survey holds.
  const take = (next: Overview): void =>
    setOverview((last) => (last?.surveyed && !next.surveyed ? { ...last, connected: next.connected } : next));
  usePoll(linked ? () => link.ask('overview', {}) : undefined, take, overview?.surveyed ? 1000 : 250, [
    overview?.surveyed,
  ]);
  const online = linked && overview?.connected === true;
  const away = link.state === 'lost' || (linked && overview?.connected === false);
  const refused = link.state === 'refused';
  const state = online ? 'connected' : away ? 'disconnected' : refused ? 'locked' : 'connecting';
  return (
    <>
      <Header view={view} state={state} urls={overview?.urls ?? []} />
      {away && <Outage link={link} overview={overview} />}
      <Trouble health={online && view !== 'system' ? overview.health : []} />
      <main class={away ? 'stale' : undefined}>
        {refused && <SignIn link={link} />}
        {!refused && overview && <Views view={view} link={link} overview={overview} online={online} />}
        {!refused && !overview && <Empty icon="bus" title="Connecting…" />}
      </main>
    </>
  );
}
