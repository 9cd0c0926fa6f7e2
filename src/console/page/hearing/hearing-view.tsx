import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Bus } from '../../../browser.js';
import { useAction } from '../hooks.js';
import { Icon } from '../parts/icon.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import type { ViewProps } from '../parts/view.js';
import { useStore } from '../store.js';
import { Display } from './display.js';
import { Guide } from './guide.js';
import type { Hearing } from './hearing.js';
import { KnownSounds } from './known-sounds.js';
import { SoundDetail } from './sound-detail.js';
import { SoundList } from './sound-list.js';
import { SourcePicker } from './source-picker.js';
import { useTeaching } from './teacher.js';

export function HearingView({ hearing, ...props }: ViewProps & { hearing: Hearing }): JSX.Element {
  const { link, overview, online } = props;
  useStore(hearing);
  const teaching = useTeaching(props, hearing);
  useEffect(() => hearing.noteRecognizers(overview.teachers, online), [overview, online]);
  const starting = useAction();
  const isOn = hearing.microphone !== undefined;
  const tools = (
    <>
      <SourcePicker hearing={hearing} overview={overview} />
      {!isOn && <span class="note invitation">Teach it three sounds of your own:</span>}
      <button
        type="button"
        class={isOn ? 'recording' : 'primary'}
        disabled={!online && !isOn}
        aria-busy={starting.busy}
        onClick={() => (isOn ? hearing.stopMicrophone() : starting.run(() => hearing.startMicrophone()))}
      >
        <Icon name="microphone" /> {isOn ? 'Stop the microphone' : 'Use my microphone'}
      </button>
    </>
  );
  return (
    <div class="view hearing">
      <Panel name="Audio" class="audio" tools={tools}>
        <Problem text={starting.problem || hearing.problem} />
        <Display bus={link.bus as Bus} hearing={hearing} />
        {hearing.source === hearing.microphoneScope && <Guide hearing={hearing} />}
      </Panel>
      <SoundList hearing={hearing} recognizing={teaching.scope !== undefined || !overview.surveyed} />
      <SoundDetail link={link} online={online} hearing={hearing} teaching={teaching} />
      <KnownSounds teaching={teaching} hearing={hearing} surveyed={overview.surveyed} online={online} />
    </div>
  );
}
