import type { DecodedPayload } from '../../payload/text/format-value.js';
import { formatSize } from '../../payload/text/literals.js';
import { summarisePayload } from '../../payload/text/summary.js';
import { showScreen, table } from '../tools/screen.js';
import type { RawEvent } from './styles.js';

const REDRAW_MS = 1000;
const MAX_SCOPES = 1000;
const OTHER_SCOPES = '(further scopes)';

interface Traffic {
  total: number;
  /** Since the last drawing. */
  events: number;
  bytes: number;
  wireSchema: string;
  /** Turned into text when it is drawn, so that a quiet scope holds no payload. */
  latest: DecodedPayload | string;
}

/** Draws a table of the traffic on each scope once a second. */
export class Monitor {
  readonly #scopes = new Map<string, Traffic>();
  readonly #timer = setInterval(() => this.#draw(), REDRAW_MS);
  #since = performance.now();

  count({ scope, data, wireSchema }: RawEvent, latest: DecodedPayload): undefined {
    const key = this.#scopes.has(scope) || this.#scopes.size < MAX_SCOPES ? scope : OTHER_SCOPES;
    const { total = 0, events = 0, bytes = 0 } = this.#scopes.get(key) ?? {};
    this.#scopes.set(key, {
      total: total + 1,
      events: events + 1,
      bytes: bytes + data.length,
      wireSchema,
      latest,
    });
  }

  /** Draws the final counts. */
  close(): void {
    clearInterval(this.#timer);
    this.#draw();
  }

  #draw(): void {
    const seconds = (performance.now() - this.#since) / 1000;
    this.#since = performance.now();
    const rows = [['SCOPE', 'EVENTS', 'RATE', 'THROUGHPUT', 'SCHEMA', 'LATEST']];
    for (const [scope, traffic] of [...this.#scopes].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const { total, events, bytes, wireSchema, latest } = traffic;
      const summary = typeof latest === 'string' ? latest : summarisePayload(latest, 80);
      const rates = [`${(events / seconds).toFixed(1)}/s`, `${formatSize(bytes / seconds)}/s`];
      rows.push([scope, String(total), ...rates, wireSchema, summary]);
      this.#scopes.set(scope, { ...traffic, events: 0, bytes: 0, latest: summary });
    }
    showScreen(table(rows, [1, 2, 3]));
  }
}
