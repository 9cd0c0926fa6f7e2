import type { Methods } from '../../bus/rpc/local-server.js';
import type { EventKey } from '../../event/event-id.js';
import type { Sensitivity } from '../../sound/decide/sensitivity.js';
import type { Model } from '../../sound/model/model.js';
import type { Classification } from '../../sound/name/classification.js';
import type { Recipe } from '../../sound/recipe/types.js';
import type { Example } from './recent-sounds.js';

/** The recipe that a component's options name. A model file is followed while it is taught, and else when it is reloaded. */
export interface RecipeInUse {
  /** The recipe as it is now. */
  readonly recipe: Recipe;
  /** The model as it is now, if there is a model file. */
  readonly current?: Model;
  /** @internal */
  readonly sensitivity?: Sensitivity;
  /** To be served: `reload`, if there is a model file. */
  readonly methods: Methods;
  /** Calls `listener` after each change, before any further event is handled. */
  onChange(listener: (recipe: Recipe, previous: Recipe) => void): void;
}

/** The model file that a component's options name. A change takes effect once it is saved, or not at all. */
export interface ModelInUse extends RecipeInUse {
  /** The model as it is now. */
  readonly current: Model;
  /** To be served: `learn`, `undo`, `labels`, `sensitivity` and all else that teaches a model or looks into it. */
  readonly methods: Methods;
  /** As the current model does, at the current sensitivity. */
  classify(example: Example): Classification;
  /** Keeps a sound for `learn`, which finds it as the last of its `source`, or by the id of any of `events`. With its `classification`, a doubtful one is also put up for review. */
  remember(
    example: Example,
    source: string,
    events: readonly EventKey[],
    classification?: Classification,
  ): void;
}
