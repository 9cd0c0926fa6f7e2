// What `rsb-node` and `rsb-node/browser` both export.
export { InputError, RsbError } from '../errors.js';
export type { BusEvent } from '../event/event.js';
export type { EventId, EventKey } from '../event/event-id.js';
export { type Filter, filters } from '../event/filters.js';
export type { Converter } from '../payload/converter.js';
export type { PayloadType } from '../payload/converters.js';
export {
  Alert,
  ClassificationResult,
  ComponentList,
  ComponentLog,
  ComponentStatus,
  EndianNess,
  Health,
  HistoryQuery,
  HistorySummary,
  Installation,
  KnownSounds,
  Lesson,
  Parameter,
  ParameterList,
  Phoneme,
  PhonemeCollection,
  Renaming,
  ReviewQueue,
  RuleList,
  SampleType,
  SoundChunk,
  SoundChunkCollection,
  SoundCounts,
  SoundEvent,
  SoundFeatures,
  SoundSources,
  SphericalDirectionFloat,
  StoredSound,
  StoredSounds,
  TaughtLessons,
  TrackingInfo,
  Utterance,
} from '../payload/generated/messages.js';
export { messageTypesFrom } from '../payload/message-definitions.js';
export { type MessageType, messageType } from '../payload/message-type.js';
export { AccessDeniedError, ConnectionError, HeldUpError, SlowConsumerError } from '../transport/errors.js';
export type { ConnectionStatus } from '../transport/transport.js';
export { ProtocolError } from '../wire/errors.js';
export type { Bus } from './bus.js';
export {
  AbortError,
  ClosedError,
  EventsLostError,
  HandlerError,
  PayloadError,
  QueueFullError,
  RemoteError,
  TimeoutError,
} from './errors.js';
export type { QueueOptions } from './event-queue.js';
export type { Informer, InformerOptions, PublishOptions } from './informer.js';
export type { ObservedHost, ObservedParticipant, ObservedProcess } from './introspection/model.js';
export { type Introspection, type IntrospectOptions, introspect } from './introspection/observer.js';
export type { Handler, Listener } from './listener.js';
export type { Reader } from './reader.js';
export type { ListenOptions } from './receiver.js';
export type { LocalServer, Methods } from './rpc/local-server.js';
export type { CallProgress, MethodRequest } from './rpc/method-request.js';
export type { CallOptions, RemoteServer } from './rpc/remote-server.js';
