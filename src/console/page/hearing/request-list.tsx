import type { JSX } from 'preact';
import { escapeControls } from '../../../printable.js';
import { Icon } from '../parts/icon.js';
import { useStore } from '../store.js';
import type { Requests } from './requests.js';

const ENDINGS = { pending: '…', done: ': done.', failed: ' failed.' };

/** Floats above every view. */
export function RequestList({ requests }: { requests: Requests }): JSX.Element {
  useStore(requests);
  return (
    <ul class="requests" aria-label="Requests" aria-live="polite">
      {requests.all.map((request) => (
        <li key={request} class={request.state}>
          <span>
            <strong>
              {escapeControls(request.title)}
              {ENDINGS[request.state]}
            </strong>{' '}
            {escapeControls(request.detail)}
          </span>
          {request.state !== 'pending' && (
            <button
              type="button"
              class="quiet square"
              aria-label="Dismiss"
              onClick={() => requests.dismiss(request)}
            >
              <Icon name="close" />
            </button>
          )}
        </li>
      ))}
    </ul>
  );
}
