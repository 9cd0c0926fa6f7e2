// What the page asks of `rsb web`. Arguments and results travel as JSON text; both ship together.
import type { HealthJson } from '../component/health/verdict.js';

/** Never forwarded to the bus, so consoles do not answer each other's pages. */
export const CONSOLE_SCOPE = '/__rsb/console/';

/** Where the hearing pipeline's events are. */
export interface HearingScopes {
  /** The stream that is shown first. */
  readonly audio: string;
  /** Each page publishes its microphone on a scope of its own below this one. */
  readonly microphone: string;
  readonly segments: readonly string[];
  readonly sounds: readonly string[];
  /** A room model's early names. */
  readonly onsets: readonly string[];
  readonly directions: string;
}

/** A process that serves `learn`. */
export interface Teacher {
  readonly scope: string;
  /** The ids of its informers, and the scopes that it listens to. */
  readonly informers: readonly string[];
  readonly inputs: readonly string[];
  /** Whether it also serves `ignore` and `sensitivity`. */
  readonly tunable: boolean;
}

export interface Overview {
  readonly urls: readonly string[];
  readonly connected: boolean;
  /** Whether the bus is on the machine of `rsb web`, where measuring it costs no network traffic. */
  readonly local: boolean;
  readonly scopes: HearingScopes;
  /** What `rsb health` would say. Empty until the components have had time to answer. */
  readonly health: readonly HealthJson[];
  /** False until the bus has had time to say who is on it. */
  readonly surveyed: boolean;
  readonly audioScopes: readonly string[];
  readonly teachers: readonly Teacher[];
  /** The scopes above each launcher's `control/` and `state/`. */
  readonly launchers: readonly string[];
  /** Where each history serves its methods. */
  readonly histories: readonly string[];
  /** And each set of rules. */
  readonly rules: readonly string[];
}

export interface Member {
  readonly id: string;
  readonly kind: string;
  readonly scope: string;
  readonly type: string;
  readonly process: string;
  readonly place: string;
  readonly responsive: boolean;
  /** That it is too slow, or is held up by one that is. */
  readonly warning?: string;
}

export interface ScopeTraffic {
  readonly scope: string;
  readonly wireSchema: string;
  /** Events and payload bytes a second. */
  readonly rate: number;
  readonly byteRate: number;
}

export interface Survey {
  readonly members: readonly Member[];
  readonly traffic: readonly ScopeTraffic[];
  /** Whether either list has reached its limit. */
  readonly partial: boolean;
}

export interface EventSummary {
  readonly eventId: string;
  readonly scope: string;
  readonly wireSchema: string;
  readonly size: number;
  /** Microseconds since the Unix epoch. */
  readonly createTime: number;
  readonly method: string;
  /** It was published earlier, and its informer has kept it. */
  readonly retained: boolean;
  readonly header: readonly (readonly [name: string, value: string])[];
  readonly lines: readonly string[];
}

export interface EventBatch {
  /** Oldest first. */
  readonly events: readonly EventSummary[];
  /** Events since the last batch that are in none. */
  readonly skipped: number;
}

export interface CallRequest {
  /** The server's scope and the method's name, as one scope. */
  readonly method: string;
  /** As `rsb call` takes it. */
  readonly argument: string;
  /** Milliseconds. */
  readonly timeout: number;
}

export interface CallResult {
  readonly method: string;
  readonly wireSchema: string;
  readonly lines: readonly string[];
  readonly milliseconds: number;
}

/** A mean auditory image. */
export interface SoundImage {
  /** Hz: the centres of the lowest and the highest channel. */
  readonly low: number;
  readonly high: number;
  /** Milliseconds of lag across the image. */
  readonly lag: number;
  readonly width: number;
  /** Base64 of a byte for each point, row by row from the lowest channel. */
  readonly levels: string;
}

/**
 * Besides these there is `image`, which takes a SoundChunk and gives a SoundImage, and `soundbank`, which
 * takes a history's scope and gives the bytes of a ZIP file.
 */
export interface ConsoleMethods {
  overview(request: object): Overview;
  /** Stops missing a component. */
  forget(request: { name: string }): Promise<true>;
  survey(request: { measure: boolean }): Survey;
  /** `watcher` is any text that no other page uses. */
  events(request: { watcher: string; scope: string }): Promise<EventBatch>;
  /** Passes on the method's progress, and a cancellation. */
  call(request: CallRequest): Promise<CallResult>;
}
