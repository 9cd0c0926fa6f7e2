import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { HistorySummary, SoundCounts, StoredSound } from '../../../payload/generated/messages.js';
import { Select } from '../controls.js';
import { plural } from '../format.js';
import { useAction, usePoll } from '../hooks.js';
import { Icon } from '../icon.js';
import { Command, Empty, Panel, Problem } from '../panels.js';
import { type Service, useService, type ViewProps } from '../view.js';
import { Archive } from './archive.js';
import { Filters, queryOf, useChoices } from './filters.js';
import { HeatMap, type Pick } from './heat-map.js';
import { columnsOf, RANGES } from './range.js';
import { StoredDetail } from './stored-detail.js';
import { StoredList } from './stored-list.js';

const SUMMARY_MS = 3000;
/** For the last day. Longer ranges cost the robot more, and change less. */
const COUNTS_MS = 5000;
const LONG_COUNTS_MS = 60_000;

const iso = (time: number): string => new Date(time).toISOString();

function troubleOf({ problem, waiting, dropped }: HistorySummary): string {
  const lost = dropped > 0 ? ` ${plural(dropped, 'sound')} could not be stored.` : '';
  const held = problem && waiting > 0 ? ` Waiting: ${plural(waiting, 'sound')}.` : '';
  return `${problem}${held}${lost}`.trim();
}

function NothingChosen({ keepsClips }: { keepsClips: boolean }): JSX.Element {
  return (
    <Panel name="Selected sound" class="stored-detail">
      <Empty icon="play" title="Choose a sound">
        {keepsClips ? (
          <p>Click one in the list to hear it, correct its name and teach it.</p>
        ) : (
          <p>
            Click one in the list to correct its name. No audio is kept; to play and teach sounds, start the
            history with <code>--clips 500MB</code>.
          </p>
        )}
      </Empty>
    </Panel>
  );
}

function History(props: ViewProps & Service): JSX.Element {
  const { link, overview, scope, picker } = props;
  const absent = overview.surveyed && !overview.histories.includes(scope);
  const online = props.online && !absent;
  const archive = useMemo(() => new Archive(link, scope), []);
  useEffect(() => () => archive.close(), []);
  const [summary, setSummary] = useState<HistorySummary>();
  const [choices, choose] = useChoices();
  const [selected, setSelected] = useState<StoredSound>();
  const [revision, setRevision] = useState(0);
  const [counted, setCounted] = useState<{ range: string; answer: SoundCounts }>();
  const download = useAction();

  const { range } = choices;
  const { by } = RANGES[range];
  const now = new Date();
  const columns = useMemo(() => columnsOf(range, now), [range, now.getHours(), now.getDate()]);
  const query = { ...queryOf(choices), since: iso(columns[0].start) };
  const edges = [columns[0].start, ...columns.map(({ end }) => end)].map(iso);
  // A history of an earlier release knows no edges, and goes by `by`.
  const count = (): Promise<SoundCounts> =>
    archive.counts({ ...query, edges, by: by === 'hour' ? by : 'day' });
  const unanswered = usePoll(online ? () => archive.summary() : undefined, setSummary, SUMMARY_MS, []);
  const failure = usePoll(
    online ? count : undefined,
    (answer) => setCounted({ range, answer }),
    range === 'day' ? COUNTS_MS : LONG_COUNTS_MS,
    [JSON.stringify(query), revision],
  );
  const silence = absent
    ? `The history at ${scope} is not running. The view goes on when it is back.`
    : unanswered;
  if (!summary)
    return (
      <Empty icon="history" title={silence || 'Asking the history…'}>
        {picker}
      </Empty>
    );

  const counts = counted?.range === range ? counted.answer.counts : undefined;
  const { label } = choices;
  const column = columns.find(({ start }) => iso(start) === choices.at);
  const picked = label ? { label, column } : undefined;
  const setPicked = (pick?: Pick): void =>
    choose({ label: pick?.label ?? '', at: pick?.column ? iso(pick.column.start) : '' });
  const listed = {
    ...query,
    label: picked ? [picked.label] : [],
    ...(picked && column && { since: iso(column.start), until: iso(column.end) }),
  };
  const tools = (
    <>
      {picker}
      <Filters summary={summary} choices={choices} onChange={choose} />
      <button
        type="button"
        disabled={!online}
        title="The corrected clips that pass the filters, from all times"
        aria-busy={download.busy}
        onClick={() =>
          download.run(() => archive.downloadSoundbank({ ...queryOf(choices), label: listed.label }))
        }
      >
        Export corrected
      </button>
    </>
  );
  const listTools = (
    <>
      {picked?.column && (
        <button type="button" title="Show the whole time" onClick={() => setPicked({ label: picked.label })}>
          {picked.column.title} <Icon name="close" />
        </button>
      )}
      <Select
        name="Label"
        value={label}
        options={[['', 'All labels'], ...summary.labels]}
        onChange={(label) => setPicked(label ? { label, column } : undefined)}
      />
    </>
  );
  return (
    <div class="view history">
      <Panel name="Counts" title={`Sounds by ${by}`} class="counts" tools={tools}>
        <Problem text={silence || troubleOf(summary) || failure} />
        <Problem text={download.problem} />
        {!counts && !failure && <Empty icon="history" title="Counting…" />}
        {counts?.length === 0 && <Empty icon="history" title="No sound in this time" />}
        {counts?.[0] && <HeatMap columns={columns} counts={counts} picked={picked} onPick={setPicked} />}
      </Panel>
      <StoredList
        archive={online ? archive : undefined}
        query={listed}
        revision={revision}
        tools={listTools}
        namesRobots={summary.robots.length > 1 && !choices.robot}
        selected={selected}
        onSelect={setSelected}
      />
      {selected ? (
        <StoredDetail
          key={selected.eventId}
          archive={archive}
          online={online}
          summary={summary}
          teachers={overview.teachers}
          sound={selected}
          onChanged={(sound) => {
            setSelected((current) => (current?.eventId === sound.eventId ? sound : current));
            setRevision((last) => last + 1);
          }}
        />
      ) : (
        <NothingChosen keepsClips={summary.clipLimit > 0} />
      )}
    </div>
  );
}

export function HistoryView(props: ViewProps): JSX.Element {
  const { histories, surveyed } = props.overview;
  const [{ history: scope }, change] = useChoices();
  const service = useService('History', histories, { scope, choose: (history) => change({ history }) });
  if (!service.scope && !surveyed) return <Empty icon="history" title="Looking for a history…" />;
  if (!service.scope) {
    return (
      <Empty icon="history" title="No history is on this bus">
        <p>Start one, and each sound that is named from then on can be found here.</p>
        <Command line="rsb run history --database sounds.db" />
      </Empty>
    );
  }
  return <History {...props} {...service} key={service.scope} />;
}
