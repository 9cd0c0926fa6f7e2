import type { JSX } from 'preact';
import type { CallProgress } from '../../../bus/rpc/method-request.js';
import { escapeControls } from '../../../printable.js';
import { IconButton } from '../controls.js';
import { problemOf } from '../format.js';
import { Store, useStore } from '../store.js';

/** Something that the user has asked of a recognizer. */
interface Request {
  /** Such as "Forget “dog”". */
  readonly title: string;
  /** What it is about, so that a control can tell that it is pending. */
  readonly subject: string;
  state: 'pending' | 'done' | 'failed';
  /** How far it has got, or why it failed. */
  detail: string;
}

type Work = (onProgress: (progress: CallProgress) => void) => Promise<unknown>;

/** They outlive the form that made them, so that each one's end is seen. The recognizer takes them in their order. */
export class Requests extends Store {
  all: Request[] = [];

  isPending(subject: string): boolean {
    return this.all.some((request) => request.subject === subject && request.state === 'pending');
  }

  /** A failure stays until it is dismissed, and a success until the next request. */
  async run(title: string, subject: string, work: Work): Promise<void> {
    const request: Request = { title, subject, state: 'pending', detail: '' };
    const update = (change: Partial<Request>): void => {
      Object.assign(request, change);
      this.changed();
    };
    this.all = [...this.all.filter(({ state }) => state !== 'done'), request];
    this.changed();
    await work(({ message = '' }) => update({ detail: message })).then(
      () => update({ state: 'done', detail: '' }),
      (error) => update({ state: 'failed', detail: problemOf(error) }),
    );
  }

  dismiss(request: Request): void {
    this.all = this.all.filter((other) => other !== request);
    this.changed();
  }
}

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
            <IconButton icon="close" name="Dismiss" onClick={() => requests.dismiss(request)} />
          )}
        </li>
      ))}
    </ul>
  );
}
