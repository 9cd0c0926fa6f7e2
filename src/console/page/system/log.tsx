import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { ComponentLog } from '../../../payload/generated/messages.js';
import { usePoll } from '../hooks.js';
import { Empty, Panel, Problem } from '../panels.js';
import type { ViewProps } from '../view.js';
import { readLogLine } from './log-line.js';

const LINES = 300;
/** Pixels from the end within which the log still follows new lines. */
const SLACK = 24;

/** The end of a component's output. It holds still while it is scrolled back. */
export function Log({ link, online, scope, name }: ViewProps & { scope: string; name: string }): JSX.Element {
  const [text, setText] = useState<string>();
  const [following, setFollowing] = useState(true);
  const box = useRef<HTMLDivElement>(null);
  const ask = (): Promise<ComponentLog> =>
    link.call(`${scope}control/`, 'log', `${name}:${LINES}`, { resultType: ComponentLog });
  const problem = usePoll(
    online && following ? ask : undefined,
    ({ lines }) => setText(lines.join('\n')),
    1000,
    [],
  );
  const lines = useMemo(() => (text ? text.split('\n').slice(-LINES).map(readLogLine) : []), [text]);
  useLayoutEffect(() => box.current?.scrollTo(0, box.current.scrollHeight), [lines]);
  const onScroll = (): void => {
    const { scrollHeight, scrollTop, clientHeight } = box.current as HTMLElement;
    setFollowing(scrollHeight - scrollTop - clientHeight < SLACK);
  };
  const tools = <span class="note">{following ? 'following' : 'held; scroll to the end to follow'}</span>;
  return (
    <Panel name="Log" title="Log of" subject={name} class="log" tools={tools}>
      <Problem text={problem} />
      {lines.length === 0 ? (
        <Empty icon="text" title={text === undefined ? 'Asking…' : 'It has printed nothing'} />
      ) : (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
        <div class="lines" ref={box} tabIndex={0} onScroll={onScroll}>
          {lines.map(({ time, level, text: message }, index) => (
            <p key={index} class={level}>
              {level && <span>{`${time} ${level.padEnd(5)} `}</span>}
              {message}
            </p>
          ))}
        </div>
      )}
    </Panel>
  );
}
