import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { HistoryQueryFields, StoredSound, StoredSounds } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { moveFocus } from '../controls.js';
import { clockTime } from '../format.js';
import { Confidence, Label } from '../hearing/label.js';
import { usePoll } from '../hooks.js';
import { Icon } from '../icon.js';
import { Empty, Panel, Problem } from '../panels.js';
import type { Archive } from './archive.js';
import { day } from './range.js';

interface Props {
  archive: Archive | undefined;
  query: HistoryQueryFields;
  /** Changes with each correction. */
  revision: number;
  tools: ComponentChildren;
  namesRobots: boolean;
  selected: StoredSound | undefined;
  onSelect(sound: StoredSound): void;
}

const PAGE = 100;
const REFRESH_MS = 2000;

export const whenOf = ({ time }: StoredSound): string =>
  `${day(Date.parse(time))} ${clockTime(Date.parse(time) * 1000)}`;

export function StoredList(props: Props): JSX.Element {
  const { archive, query, revision, tools, namesRobots, selected, onSelect } = props;
  const key = JSON.stringify(query);
  const [trail, setTrail] = useState({ key, places: [] as string[] });
  const places = trail.key === key ? trail.places : [];
  const after = places.at(-1);
  const [page, setPage] = useState<StoredSounds>();
  const ask = archive && (() => archive.sounds({ ...query, limit: PAGE, after }));
  const problem = usePoll(ask, setPage, REFRESH_MS, [key, after, revision]);
  const sounds = page?.sounds ?? [];
  const stop = sounds.find(({ eventId }) => eventId === selected?.eventId) ?? sounds[0];
  return (
    <Panel name="Stored sounds" class="stored" tools={tools}>
      <Problem text={problem} />
      {page?.sounds.length === 0 && <Empty icon="history" title="No sound matches" />}
      <ul class="list" key={`${key} ${after}`} onKeyDown={moveFocus}>
        {sounds.map((sound) => (
          <li key={sound.eventId}>
            <button
              type="button"
              data-item
              tabIndex={sound === stop ? 0 : -1}
              aria-pressed={sound.eventId === selected?.eventId}
              onClick={() => onSelect(sound)}
            >
              <time dateTime={sound.time}>{whenOf(sound)}</time>
              <Label name={sound.label} />
              {namesRobots && <span class="robot note">{escapeControls(sound.robot)}</span>}
              {sound.clip && <Icon name="play" />}
              {Object.hasOwn(sound, 'heardAs') ? (
                <span class="confidence note">
                  {sound.heardAs === sound.label ? 'confirmed' : 'corrected'}
                </span>
              ) : (
                <Confidence value={Object.hasOwn(sound, 'confidence') ? sound.confidence : undefined} />
              )}
            </button>
          </li>
        ))}
      </ul>
      {(after || page?.next) && (
        <footer class="row">
          <button
            type="button"
            disabled={!after}
            onClick={() => setTrail({ key, places: places.slice(0, -1) })}
          >
            Newer
          </button>
          <button
            type="button"
            disabled={!page?.next || page.next === after}
            onClick={() => setTrail({ key, places: [...places, page?.next ?? ''] })}
          >
            Older
          </button>
        </footer>
      )}
    </Panel>
  );
}
